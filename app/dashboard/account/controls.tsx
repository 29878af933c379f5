// The two places where the dashboard lets a user choose the active account.
import type { ReactNode } from "react";
import { checkProfile } from "@/auth";
import type { Org } from "@/lib/huggingface";
import { activeAccount, findAccounts, type Viewer } from "./accounts";
import { MakeActiveForm } from "./make-active";
import { Switcher } from "./switcher";

export async function AccountSwitcher(): Promise<ReactNode> {
  const viewer = await checkProfile();
  return viewer.ok && <Switcher active={await activeAccount(viewer)} initial={findAccounts(viewer, "")} />;
}

export async function MakeActive({ viewer, org }: { viewer: Viewer; org: Org }): Promise<ReactNode> {
  const isActive = (await activeAccount(viewer)).id === org.id;
  return <MakeActiveForm id={org.id} name={org.name} isActive={isActive} />;
}
