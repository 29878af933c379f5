"use server";

import { notFound } from "next/navigation";
import { checkProfile, requireOrg } from "@/auth";
import { orRefuse } from "@/lib/auth";
import { isOrgId } from "@/lib/huggingface";
import { accountsOf, setActiveAccount } from "./accounts";

export async function switchAccount(form: FormData): Promise<void> {
  const viewer = await orRefuse(await checkProfile());
  const id = String(form.get("account"));
  const account = accountsOf(viewer).find((known) => known.id === id);
  if (account) await setActiveAccount(viewer, account);
  // The user is not in that org, and this guard says so.
  else if (isOrgId(id)) await requireOrg(id);
  else notFound();
}
