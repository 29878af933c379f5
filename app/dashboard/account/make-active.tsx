"use client";

import { Check } from "lucide-react";
import type { ReactNode } from "react";
import { Notice } from "@/components/panels";
import { useSwitch } from "./use-switch";

export function MakeActiveForm({
  id,
  name,
  isActive,
}: {
  id: string;
  name: string;
  isActive: boolean;
}): ReactNode {
  const [submitting, problem] = useSwitch();
  return (
    <form {...submitting} className="stack items-start gap-2">
      <button
        type={isActive ? "button" : "submit"}
        name="account"
        value={id}
        aria-disabled={isActive}
        className="button"
      >
        {isActive && <Check />}
        <span>{isActive ? "Active" : "Make active"}</span>
        <span className="sr-only">{` ${name}`}</span>
      </button>
      {problem && <Notice tone="bad">{problem}</Notice>}
    </form>
  );
}
