"use server";

import { checkProfile, orRefuse, refuse } from "@/lib/session";
import { findAccount, setActiveAccount } from "./accounts";

export async function switchAccount(form: FormData): Promise<void> {
  const { profile } = await orRefuse(await checkProfile());
  const id = form.get("account");
  const account = findAccount(profile, id);
  if (!account) return refuse({ ok: false, reason: "not_member", orgId: String(id).slice(0, 24) });
  await setActiveAccount(profile, account);
}
