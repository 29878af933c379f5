// The two places where the dashboard lets a user choose the active account.
import { cache, type ReactNode } from "react";
import { checkProfile } from "@/auth";
import type { Org } from "@/lib/huggingface";
import { activeAccount, findAccounts, type Viewer } from "./accounts";
import { MakeActiveForm } from "./make-active";
import { type Choice, KnownAccount, PageSwitcher } from "./page-account";

// A full page load renders both the layout and the slot, and they share one check.
const currentChoice = cache(async (): Promise<Choice> => {
  const viewer = await checkProfile();
  return viewer.ok ? { active: await activeAccount(viewer), initial: findAccounts(viewer, "") } : null;
});

/** For the layout. */
export async function AccountSwitcher(): Promise<ReactNode> {
  return <PageSwitcher first={await currentChoice()} />;
}

/** For the slot that is rendered with each page: brings the switcher up to date. */
export async function AccountNews(): Promise<ReactNode> {
  return <KnownAccount choice={await currentChoice()} />;
}

export async function MakeActive({ viewer, org }: { viewer: Viewer; org: Org }): Promise<ReactNode> {
  const isActive = (await activeAccount(viewer)).id === org.id;
  return <MakeActiveForm id={org.id} name={org.name} isActive={isActive} />;
}
