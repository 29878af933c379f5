import { z } from "zod";
import { seal, unseal } from "@/lib/session/seal";

const PURPOSE = "signin-intent";
const ONE_DAY = 24 * 60 * 60;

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
 * What a sign-in is for. It rides in `state`, behind Auth.js's own value, because a cookie would not reach
 * another browser, would be overwritten by another tab, and could not stop a loop when cookies are blocked.
 */
export type Intent = z.infer<typeof intentSchema>;

export async function joinState(state: string, intent: Intent): Promise<string> {
  return `${state}~${await seal(PURPOSE, intent, ONE_DAY)}`;
}

export async function splitState(joined: string): Promise<{ state: string; intent?: Intent }> {
  const [, state = "", sealed] = joined.match(/^([^~]*)~(.*)$/) ?? [];
  return { state, intent: await unseal(PURPOSE, sealed, intentSchema) };
}
