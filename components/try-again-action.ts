"use server";

import { refresh } from "next/cache";
import { headers } from "next/headers";
import { redirect } from "next/navigation";
import { auth, checkProfile } from "@/auth";
import { safeReturnUrl } from "@/lib/auth";

/** Asks the Hub anew about the caller, as the cached profile would give the same refusal, and draws the page again. */
export async function tryAgain(form: FormData): Promise<void> {
  await checkProfile({ fresh: true });
  if (!form.has("returnTo")) return refresh();
  const requestHeaders = await headers();
  const context = { settings: await auth.settings(requestHeaders), headers: requestHeaders };
  redirect(await safeReturnUrl(context, form.get("returnTo")));
}
