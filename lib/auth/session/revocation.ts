// Deleting the cookie does not end a session: a slow response can put it back, and a copy would still work.
// So a sign-out also raises the browser's `notBefore`, and leaves a record in the store.
import { LRUCache } from "lru-cache";
import { singleton } from "../../huggingface";
import type { Settings } from "../config/settings";
import type { RequestContext } from "../http/context";
import { readCookie, setCookies } from "../http/cookies";
import {
  longestSessionSeconds,
  nextSequence,
  notBeforeChange,
  readNotBefore,
  SEQUENCE_STEP,
  type SessionCookies,
} from "./cookie";
import { setReliably } from "./records";
import type { Session } from "./schema";
import { dropWaiting } from "./waiting";

const signedOutHere = singleton("signed-out", () => new LRUCache<string, true>({ max: 20_000 }));

/** Ends the found session in this browser and everywhere. The caller removes its cookie. */
export async function recordSignOut(context: RequestContext, found: SessionCookies): Promise<void> {
  await setCookies(context, [notBeforeChange(context, nextSequence(context, found, SEQUENCE_STEP.signOut))]);
  if (found.session) await revokeSession(context.settings, found.session);
}

/** Stops every copy of a session's cookie, on all instances that share the store. */
export async function revokeSession(settings: Settings, { sid }: Session): Promise<void> {
  signedOutHere.set(sid, true);
  await setReliably(settings.store, `signed-out:${sid}`, "1", longestSessionSeconds(settings) * 1000);
  await dropWaiting(settings, sid);
}

/** Whether this process or this browser knows of a sign-out. It runs on every request, so it does not ask the store. */
export function isSignedOutHere(context: RequestContext, session: Session): boolean {
  if (signedOutHere.has(session.sid) || session.sequence < readNotBefore(context)) return true;
  // Format 1 marked a sign-out with a cookie that named the session.
  const marker = `${context.settings.cookies.stockPrefix}hf-auth.signed-out`;
  return session.stored?.format === 1 && readCookie(context, marker) === session.sid;
}

/** Returns whether the session was signed out on any instance, or `undefined` if Redis cannot answer. */
export async function isSignedOutAnywhere(
  { store }: Settings,
  { sid }: Pick<Session, "sid">,
): Promise<boolean | undefined> {
  const answer = await store.has(`signed-out:${sid}`);
  if (answer) signedOutHere.set(sid, true);
  return signedOutHere.has(sid) || answer;
}
