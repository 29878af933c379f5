import "server-only";
import { LRUCache } from "lru-cache";
import { cookies } from "next/headers";
import { singleton } from "../singleton";
import { getStore } from "../store";
import { type CookieJar, cookieName, cookieOptions } from "./cookie";
import { SESSION_SECONDS, type Session } from "./format";

const MARKER = "hf-auth.signed-out";

const signedOutHere = singleton("signed-out", () => new LRUCache<string, true>({ max: 20_000 }));

/**
 * Deleting the cookie is not enough, as a slow response can put a refreshed one back. So the browser keeps
 * a marker, which any instance can read, and the server a record, which also stops copies of the cookie.
 */
export async function recordSignOut({ hf }: Session): Promise<void> {
  signedOutHere.set(hf.sid, true);
  (await cookies()).set(cookieName(MARKER), hf.sid, cookieOptions());
  await getStore().set(`signed-out:${hf.sid}`, "1", SESSION_SECONDS * 1000);
}

/** Runs on every request, so it does not ask the store. */
export function isSignedOut({ hf }: Session, jar: CookieJar): boolean {
  const marker = cookieName(MARKER);
  return (
    signedOutHere.has(hf.sid) || jar.getAll().some(({ name, value }) => name === marker && value === hf.sid)
  );
}

/** Also learns of a sign-out on another instance. */
export async function isSignedOutAnywhere({ hf }: Session): Promise<boolean> {
  if (await getStore().get(`signed-out:${hf.sid}`)) signedOutHere.set(hf.sid, true);
  return signedOutHere.has(hf.sid);
}
