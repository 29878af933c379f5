// Asks the Hub for new tokens. A refresh token works only once, so all requests that carry the same one share one
// attempt: a lock in the store picks who asks the Hub, and the result is stored for the rest.
import {
  asHubError,
  isHubError,
  LONGEST_REFRESH_MS,
  refreshTokens,
  singleton,
  sleep,
  type Tokens,
} from "../../huggingface";
import { logBounded } from "../base/log";
import { keepAliveFor } from "../base/next";
import type { Settings } from "../config/settings";
import { isRunningOut, lifetimeMs, OUTAGE_GRACE_MS } from "./expiry";
import { LATE_REQUEST_MS, type Result, recallResult, rememberResult, resultKey } from "./results";
import { isSignedOutAnywhere } from "./revocation";
import type { HubSession } from "./schema";
import { dropWaiting, findWaiting, keepWaiting } from "./waiting";

/** How long other instances leave an unanswered refresh token alone, by default. The one that sent it may have died. */
const REFRESH_LOCK_SECONDS = 4.4;
/** How long a request waits for a refresh. */
const WAIT_MS = { ownAttempt: 8000, othersAttempt: 4000, notUrgent: 500 };
const BRIEFLY_MS = 2000;
const UNAVAILABLE: Result = { status: "unavailable" };

/** This process's open attempts, by `resultKey`. It never sends a token that one of them has, lock or no lock. */
const inFlight = singleton("refreshes", () => new Map<string, Promise<Result>>());

/** A request's need for new tokens. */
interface Refresh {
  settings: Settings;
  sid: string;
  hub: HubSession;
  /** False while the old token has time left. The request then neither waits long nor sends the token twice. */
  urgent: boolean;
}

/** Returns the tokens that follow the session's, from the store or else from the Hub, or says why there are none. */
export async function refreshOnce(refresh: Refresh): Promise<Result> {
  const { settings, sid, hub } = refresh;
  let { tokens } = hub;
  let known = (await findWaiting(settings, sid, tokens)) ?? (await recallResult(settings, tokens));
  // The cookie may be so old that the stored tokens are running out too. The next refresh then starts from those.
  while (
    known?.status === "refreshed" &&
    isRunningOut(settings, known.tokens) &&
    isRotated(tokens, known.tokens)
  ) {
    tokens = known.tokens;
    known = await recallResult(settings, tokens);
  }
  // Version 0.3 left tokens waiting under the result's own key, where no receipt would end them.
  if (known?.status === "refreshed" && known.uncollected) {
    await keepWaiting(settings, sid, known.tokens, { held: hub.tokens, spent: tokens });
    await rememberResult(settings, resultKey(tokens), { ...known, uncollected: false }, LATE_REQUEST_MS);
  }
  return known ?? attemptOrWait(refresh, tokens);
}

/** Asks the Hub if this request gets the lock, and otherwise waits for the result of the one that has it. */
async function attemptOrWait(refresh: Refresh, tokens: Tokens): Promise<Result> {
  const { settings, urgent } = refresh;
  const key = resultKey(tokens);
  const lockMs = (settings.config.refreshLockSeconds ?? REFRESH_LOCK_SECONDS) * 1000;
  const waitFor = (running: Promise<Result>, ms: number): Promise<Result> =>
    Promise.race([
      running,
      sleep(urgent ? ms : WAIT_MS.notUrgent, { value: UNAVAILABLE, keepsProcess: false }),
    ]);

  const deadline = Date.now() + (urgent ? WAIT_MS.othersAttempt : WAIT_MS.notUrgent);
  while (Date.now() < deadline) {
    const open = inFlight.get(key);
    if (open) return waitFor(open, deadline - Date.now());
    if (await settings.store.add(`${key}:lock`, "1", lockMs)) {
      const running = inFlight.get(key) ?? attempt(refresh, tokens).finally(() => release(settings, key));
      inFlight.set(key, running);
      // The attempt outlives its request: the Hub may have used up the token, and only this answer has the next.
      keepAliveFor(running);
      return waitFor(running, WAIT_MS.ownAttempt);
    }
    await sleep(50);
    const result = await recallResult(settings, tokens);
    if (result) return result;
  }
  return UNAVAILABLE;
}

function release({ store }: Settings, key: string): Promise<void> {
  inFlight.delete(key);
  return store.delete(`${key}:lock`);
}

/** Asks the Hub, and stores the result. `tokens` are the cookie's, or later ones from the store. */
async function attempt({ settings, sid, hub, urgent }: Refresh, tokens: Tokens): Promise<Result> {
  const { store, provider } = settings;
  const { refreshToken } = tokens;
  if (!refreshToken || !provider) return { status: "refused", code: "invalid_client", at: 0 };
  const key = resultKey(tokens);
  // Another request may have finished this refresh after we read the store, and before we took the lock.
  const done = await recallResult(settings, tokens);
  if (done) return done;
  const isOnlyAttempt = await store.add(`${key}:unanswered`, "1", LONGEST_REFRESH_MS);
  if (!isOnlyAttempt && !urgent) return UNAVAILABLE;

  const { client } = provider.hub;
  const answer = await refreshTokens(client, { ...tokens, refreshToken }, LONGEST_REFRESH_MS).catch(
    asHubError,
  );
  let result = UNAVAILABLE;
  if (isHubError(answer)) {
    logBounded("refresh_failed", answer.code, { code: answer.code, userId: hub.userId });
    // While another instance's attempt is unanswered, a refusal may only mean that that one succeeded.
    if (!answer.temporary && isOnlyAttempt) result = { status: "refused", code: answer.code, at: Date.now() };
  } else {
    result = { status: "refreshed", tokens: answer };
    if (isRotated(tokens, answer))
      await keepWaiting(settings, sid, answer, { held: hub.tokens, spent: tokens });
    // No tokens may wait for a user who signed out while the Hub was answering.
    if (await isSignedOutAnywhere(settings, { sid })) await dropWaiting(settings, sid);
  }
  await rememberResult(settings, key, result, rememberMs(result, tokens));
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
  const halfLife = Math.ceil(lifetimeMs(result.tokens) / 2) || 1;
  return isRotated(old, result.tokens) ? LATE_REQUEST_MS : Math.min(LATE_REQUEST_MS, halfLife);
}
