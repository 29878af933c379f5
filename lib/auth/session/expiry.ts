// How near its end a token is. It is first due, then running out, then no longer works.
import type { Tokens } from "../../huggingface";
import type { Settings } from "../config/settings";
import { isRejected } from "./profile";
import type { HubSession } from "./schema";

const DUE_MS = 5 * 60_000;
/** The app's code is promised a minute. The rest is for the way from the proxy to the page. */
const RUNNING_OUT_MS = 65_000;
/** A token with less left than this could expire before the page has used it. */
const WORKING_MS = 5000;
/** A 401 for a younger token causes no refresh, so a Hub that rejects every token cannot cause one on every request. */
const MIN_REJECTED_AGE_MS = 30_000;
/** How long past its token's expiry a session survives an outage. */
export const OUTAGE_GRACE_MS = 24 * 60 * 60_000;

export function isExpired({ expiresAt }: Tokens, inMs: number = 0): boolean {
  return Date.now() + inMs >= expiresAt;
}

export function lifetimeMs({ issuedAt, expiresAt }: Tokens): number {
  return expiresAt - issuedAt;
}

/** Whether the session has a refresh token, and its access token is due or was rejected by the Hub. */
export function needsRefresh(hub: HubSession | undefined): hub is HubSession {
  if (!hub?.tokens.refreshToken) return false;
  const isDue = isExpired(hub.tokens, Math.min(DUE_MS, lifetimeMs(hub.tokens) / 2));
  return isDue || (isRejected(hub) && Date.now() - hub.tokens.issuedAt > MIN_REJECTED_AGE_MS);
}

/** Whether a token has too little left to be handed to the app, if a new one can be had. */
export function isRunningOut(settings: Settings, tokens: Tokens): boolean {
  // Where a token can be refreshed early, a short one keeps a quarter of its life for that.
  return isExpired(
    tokens,
    Math.min(RUNNING_OUT_MS, lifetimeMs(tokens) / (canRefreshEarly(settings) ? 4 : 2)),
  );
}

/** Whether the token will do for this request, should its refresh fail. */
export function stillWorks(hub: HubSession): boolean {
  return !isExpired(hub.tokens, WORKING_MS) && !isRejected(hub);
}

/**
 * An early refresh can finish after its response, and then only the store has the new tokens. So the proxy, pages and
 * handlers have to share one store: Redis is connected, or the app has none and is not on Vercel.
 */
export function canRefreshEarly({ store, redisUrl, onVercel }: Settings): boolean {
  return store.state() === "redis" || !(redisUrl || onVercel);
}
