// Refreshes the Hub's tokens. A refresh token works only once, so all requests that carry the same one share one
// attempt: a lock in the store picks who asks the Hub, and the result is stored for the rest.
import { asHubError, isHubError, refreshTokens, sleep, type Tokens } from "../../huggingface";
import { logBounded } from "../base/log";
import { keepAliveFor } from "../base/next";
import type { Settings } from "../config/settings";
import { isRevoked } from "./revocation";
import type { HubSession, Session } from "./schema";
import type { Result } from "./stored-tokens";
import * as stored from "./stored-tokens";

const REFRESH_EARLY_MS = 5 * 60_000;
/** How long an attempt has the refresh token to itself, by default. This bounds recovery from a Hub that hangs. */
const REFRESH_LOCK_SECONDS = 4.4;
/** How long a request waits for a refresh. */
const WAIT_MS = { ownAttempt: 8000, othersAttempt: 4000, tokenStillValid: 500 };
/** An attempt outlives its request: the Hub may have used up the token, and only this answer has the next. */
const HUB_TIMEOUT_MS = 20_000;
/** How long past its token's expiry a session survives an outage. */
export const OUTAGE_GRACE_MS = 24 * 60 * 60_000;
const BRIEFLY_MS = 2000;
const UNAVAILABLE: Result = { status: "unavailable" };

/** A request's need for new tokens. */
export interface Refresh {
  settings: Settings;
  session: Session & { hub: HubSession };
  /** False while the old token still works. The request then neither waits long nor sends the token twice. */
  urgent: boolean;
}

export function isExpired({ expiresAt }: Tokens, inMs: number = 0): boolean {
  return Date.now() + inMs >= expiresAt;
}

export function isDue(tokens: Tokens): boolean {
  return isExpired(tokens, Math.min(REFRESH_EARLY_MS, (tokens.expiresAt - tokens.issuedAt) / 2));
}

/** Returns the tokens that follow the session's, from the store or else from the Hub, or says why there are none. */
export async function refreshOnce(refresh: Refresh): Promise<Result> {
  const { settings, session } = refresh;
  let { tokens } = session.hub;
  let known = await stored.findWaiting(settings, session.sid, tokens);
  known ??= await stored.recall(settings, stored.resultKey(tokens));
  // The cookie may be so old that the stored tokens have expired too. The next refresh then starts from those.
  while (known?.status === "refreshed" && isExpired(known.tokens) && isRotated(tokens, known.tokens)) {
    tokens = known.tokens;
    known = await stored.recall(settings, stored.resultKey(tokens));
  }
  // Version 0.3 left tokens waiting under the result's own key, where no delivery would end them.
  if (known?.status === "refreshed" && known.uncollected) {
    await stored.keepWaiting(settings, session.sid, session.hub.tokens, known.tokens);
    const moved = { ...known, uncollected: false };
    await stored.remember(settings, stored.resultKey(tokens), moved, stored.LATE_REQUEST_MS);
  }
  return known ?? attemptOrWait(refresh, tokens);
}

/** Asks the Hub if this request gets the lock, and otherwise waits for the result of the one that has it. */
async function attemptOrWait(refresh: Refresh, tokens: Tokens): Promise<Result> {
  const { settings, urgent } = refresh;
  const key = stored.resultKey(tokens);
  const lockMs = (settings.config.refreshLockSeconds ?? REFRESH_LOCK_SECONDS) * 1000;
  const deadline = Date.now() + (urgent ? WAIT_MS.othersAttempt : WAIT_MS.tokenStillValid);
  while (Date.now() < deadline) {
    if (await settings.store.add(`${key}:lock`, "1", lockMs)) {
      const running = attempt(refresh, tokens).finally(() => settings.store.delete(`${key}:lock`));
      keepAliveFor(running);
      const waitMs = urgent ? WAIT_MS.ownAttempt : WAIT_MS.tokenStillValid;
      return Promise.race([running, sleep(waitMs, { value: UNAVAILABLE, keepsProcess: false })]);
    }
    await sleep(50);
    const result = await stored.recall(settings, key);
    if (result) return result;
  }
  return UNAVAILABLE;
}

/** Asks the Hub, and stores the result. `tokens` are the cookie's, or later ones from the store. */
async function attempt({ settings, session, urgent }: Refresh, tokens: Tokens): Promise<Result> {
  const { store, provider } = settings;
  const { refreshToken } = tokens;
  if (!refreshToken || !provider) return { status: "refused", code: "invalid_client", at: 0 };
  const key = stored.resultKey(tokens);
  // Another request may have finished this refresh after we read the store, and before we took the lock.
  const done = await stored.recall(settings, key);
  if (done) return done;
  const isOnlyAttempt = await store.add(`${key}:unanswered`, "1", HUB_TIMEOUT_MS);
  if (!isOnlyAttempt && !urgent) return UNAVAILABLE;

  const { client } = provider.hub;
  const answer = await refreshTokens(client, { ...tokens, refreshToken }, HUB_TIMEOUT_MS).catch(asHubError);
  let result = UNAVAILABLE;
  if (isHubError(answer)) {
    logBounded("refresh_failed", answer.code, { code: answer.code, userId: session.hub.userId });
    // While an earlier attempt is unanswered, a refusal may only mean that the earlier one succeeded.
    if (!answer.temporary && isOnlyAttempt) result = { status: "refused", code: answer.code, at: Date.now() };
  } else {
    result = { status: "refreshed", tokens: answer };
    if (isRotated(tokens, answer))
      await stored.keepWaiting(settings, session.sid, session.hub.tokens, answer);
    // The user may have signed out while the Hub was answering.
    if (await isRevoked(settings, session)) await stored.dropWaiting(settings, session.sid);
  }
  await stored.remember(settings, key, result, rememberMs(result, tokens));
  if (isOnlyAttempt) await store.delete(`${key}:unanswered`);
  return result;
}

function isRotated(old: Tokens, next: Tokens): boolean {
  return old.refreshToken !== next.refreshToken;
}

function rememberMs(result: Result, old: Tokens): number {
  // A wrong client id or secret is the owner's to fix, and says nothing about the user.
  if (result.status === "refused" && result.code !== "invalid_client") return OUTAGE_GRACE_MS;
  if (result.status !== "refreshed") return BRIEFLY_MS;
  // If the Hub did not rotate the refresh token, the next refresh comes under this same key.
  const halfLife = Math.ceil((result.tokens.expiresAt - result.tokens.issuedAt) / 2) || 1;
  return isRotated(old, result.tokens) ? stored.LATE_REQUEST_MS : Math.min(stored.LATE_REQUEST_MS, halfLife);
}
