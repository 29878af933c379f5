// Decides what becomes of the session cookie. It is written only when it has to be, so a slow response undoes nothing.
import type { RefreshOutcome } from "./refresh";
import { type Current, hasChanged, type Session } from "./schema";

/** What `sessionNow` found out. */
export interface SessionNow extends Current, RefreshOutcome {
  /** What the cookie needed: new tokens, or only to be written again, which extends it. */
  due?: "refresh" | "rewrite";
  /** The session is over, and its cookie should go. With no session and without this, the cookie stays. */
  hasEnded?: boolean;
}

/** Returns the session to write in place of `before`, or what else to do with its cookie. It reads nothing else. */
export function decideCookie(before: Session, now: SessionNow): Session | "keep" | "remove" {
  const { session, refreshed, due, fault, hasEnded } = now;
  if (hasEnded) return "remove";
  // New tokens are always written. If the `jwt` callback threw, they go with the claims from before it.
  if (refreshed) return session ?? refreshed;
  if (!session) return "keep";
  // A refresh has failed or was put off. Another instance may have made it, and its cookie must not be overwritten.
  // Version 0.1's cookie, in format 1, has another name, and is moved even so.
  if ((due === "refresh" || fault) && before.stored?.format !== 1) return "keep";
  return due || hasChanged(before, session) ? session : "keep";
}
