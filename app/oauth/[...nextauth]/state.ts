import { hash } from "node:crypto";
import { cookies } from "next/headers";
import { z } from "zod";
import { cookieName, cookieOptions } from "@/lib/session/cookie";
import { seal, unseal } from "@/lib/session/seal";

const STATE = "hf-auth.state";
/** A sign-in has this long to finish. After that it is restarted, for up to a day. */
const FINISH_SECONDS = 15 * 60;
const RESTART_SECONDS = 24 * 60 * 60;

const intentSchema = z.object({
  returnTo: z.string(),
  /** Beyond the configured scopes, separated by spaces. */
  scope: z.string().optional(),
  orgId: z.string().optional(),
  consent: z.boolean().optional(),
  /** The origin of the Vercel preview that this sign-in belongs to. */
  preview: z.string().optional(),
  restarted: z.boolean().optional(),
});

/**
 * What a sign-in is for. Encrypted, it is the OAuth `state`. A cookie would not reach another browser, would
 * be overwritten by another tab, and could not stop a loop when cookies are blocked.
 */
export type Intent = z.infer<typeof intentSchema>;

/** Returns a `state` that is unique, and ties it to this browser (RFC 6749, 10.12). */
export async function createState(intent: Intent): Promise<string> {
  const state = await seal(STATE, intent, RESTART_SECONDS);
  (await cookies()).set(cookieName(STATE), digest(state), cookieOptions(FINISH_SECONDS));
  return state;
}

/** Proves that this app made `state`, but not for whom. */
export function openState(state: string): Promise<Intent | undefined> {
  return unseal(STATE, state, intentSchema);
}

/** Whether this browser began the sign-in. It is true only once. */
export async function spendState(state: string): Promise<boolean> {
  const jar = await cookies();
  const began = jar.get(cookieName(STATE))?.value === digest(state);
  if (began) jar.set(cookieName(STATE), "", cookieOptions(0));
  return began;
}

function digest(state: string): string {
  return hash("sha256", state, "base64url");
}
