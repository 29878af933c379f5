// Says in the log why a request that had a session cookie counts as signed out.

import { logBounded } from "../base/log";
import type { Session } from "./schema";

/** Why a session ended, other than by its user signing out in that browser. */
export type EndReason =
  | "cookie_unreadable"
  | "cookie_renamed"
  | "cookie_expired"
  | "other_hub"
  | "other_site"
  | "signed_out"
  | "jwt_callback"
  | "refresh_refused"
  | "token_expired"
  | "token_revoked";

/** Logs a `session_ended` line, at a bounded rate. `ended` is the session, or the cookie if it did not open. */
export function logSessionEnd(reason: EndReason, ended: Session | string): void {
  if (typeof ended === "string") logBounded("session_ended", reason, { reason }, ended.slice(-24));
  else
    logBounded("session_ended", reason, { reason, userId: ended.hub?.userId ?? ended.claims.sub }, ended.sid);
}
