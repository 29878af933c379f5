"use server";

import { notFound } from "next/navigation";
import { checkProfile } from "@/auth";
import { explainDenial, needsSignIn, orRefuse } from "@/lib/auth";
import { isOrgId } from "@/lib/huggingface";
import { accountsOf, setActiveAccount } from "./accounts";

/** Returns why the account was not switched, if it was not. A redirect would take along what is typed in the page. */
export async function switchAccount(_: unknown, form: FormData): Promise<string | undefined> {
  const viewer = await checkProfile();
  if (!viewer.ok) return needsSignIn(viewer) ? orRefuse<never>(viewer) : `${explainDenial(viewer).title}.`;
  const id = String(form.get("account"));
  const account = accountsOf(viewer).find((known) => known.id === id);
  if (!account) return isOrgId(id) ? "You are not a member of that organization." : notFound();
  await setActiveAccount(viewer, account);
}
