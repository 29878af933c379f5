"use client";

// Takes the account that each page was drawn for to the switcher, which is in the layout and is not drawn again.
import { type ReactNode, useLayoutEffect } from "react";
import { sharedValue } from "@/components/shared-value";
import type { Account, Matches } from "./accounts";
import { Switcher } from "./switcher";

/** Null when the Hub cannot say. */
export type Choice = { active: Account; initial: Matches } | null;

const latest = sharedValue<Choice | undefined>(undefined);

export function KnownAccount({ choice }: { choice: Choice }): ReactNode {
  // A layout effect runs before the page is painted.
  useLayoutEffect(() => latest.set(choice), [choice]);
  return null;
}

/** `first` is the choice that the layout was drawn with. */
export function PageSwitcher({ first }: { first: Choice }): ReactNode {
  const told = latest.useValue();
  const choice = told === undefined ? first : told;
  return choice && <Switcher {...choice} />;
}
