// The app's own reason for a refusal. It travels in the page's URL, sealed, so that a link cannot put words on that page.
import type { Explanation } from "../access/messages";
import { seal, unseal } from "../base/seal";
import type { Settings } from "../config/settings";
import { explainSignInError } from "./messages";

const PURPOSE = "hf-auth.reason";
const REASON_SECONDS = 60 * 60;
/** A longer reason is cut short, as the URL shares a response's headers with the cookies. */
const MAX_REASON_BYTES = 400;

export function sealReason({ secrets }: Settings, code: string, reason: string): Promise<string> {
  const { read } = new TextEncoder().encodeInto(reason, new Uint8Array(MAX_REASON_BYTES));
  const text = read < reason.length ? `${reason.slice(0, read)}…` : reason;
  return seal(secrets, PURPOSE, { code, text }, REASON_SECONDS);
}

/**
 * Returns the text for the query of a sign-in page, or nothing if it has no `error`. It is that of `explainSignInError`,
 * with the reason that your `authorizeOffline` gave, if any.
 *
 * @example
 * const explanation = await explainSignInQuery(await auth.settings(), await searchParams);
 */
export async function explainSignInQuery(
  { secrets }: Settings,
  { error, detail }: Record<string, string | string[] | undefined>,
): Promise<Explanation | undefined> {
  if (!error) return undefined;
  const explanation = explainSignInError(String(error));
  const reason = await unseal<{ code: string; text: string }>(secrets, PURPOSE, detail?.toString());
  return reason?.code === error ? { ...explanation, next: `Nothing was saved. ${reason.text}` } : explanation;
}
