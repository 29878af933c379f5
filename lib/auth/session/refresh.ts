// Refreshes the Hub's tokens. A refresh token works only once, so all requests that carry the same one share one
// attempt: a lock in the store picks who asks the Hub, and the result is stored for the rest.
import { hash } from "node:crypto";
import { asHubError, type Client, isHubError, refreshTokens, sleep, type Tokens } from "../../huggingface";
import { log } from "../base/log";
import { seal, unseal } from "../base/seal";
import type { Settings } from "../config/settings";
import { HUB_SESSION_SECONDS } from "./cookie";
import type { HubSession } from "./schema";

const REFRESH_EARLY_MS = 5 * 60_000;
/** How long an attempt has the refresh token to itself, by default. This bounds recovery from a Hub that hangs. */
const REFRESH_LOCK_SECONDS = 4.4;

/** How long a request waits for a refresh. */
const WAIT_MS = { ownAttempt: 8000, othersAttempt: 4000, tokenStillValid: 500 };
/** An attempt outlives its request: the Hub may have used up the token, and only this answer has the next. */
const ATTEMPT_TIMEOUT_MS = 20_000;
/** How long past its token's expiry a session survives an outage. */
export const OUTAGE_GRACE_MS = 24 * 60 * 60_000;
/** How long each result answers later requests. `uncollected` is for new tokens that no response has carried yet. */
const REMEMBER_MS = {
  refreshed: 10 * 60_000,
  uncollected: HUB_SESSION_SECONDS * 1000,
  refused: OUTAGE_GRACE_MS,
  briefly: 2000,
};

/** The outcome of one refresh. Instances share it through the store, encrypted. */
type StoredResult =
  | { status: "refreshed"; tokens: Tokens; uncollected?: boolean }
  | { status: "refused"; code: string; at: number }
  | { status: "unavailable" };

/** New tokens wait in the store for as long as a session lasts, until `collected` says that a cookie has them. */
export type RefreshResult = StoredResult & { collected?(): Promise<unknown> };

const UNAVAILABLE: RefreshResult = { status: "unavailable" };

/** Keeps a serverless function running until `work` is done. */
export type KeepAlive = (work: Promise<unknown>) => void;

export function isExpired({ expiresAt }: Tokens, inMs: number = 0): boolean {
  return Date.now() + inMs >= expiresAt;
}

export function isDue(tokens: Tokens): boolean {
  return isExpired(tokens, Math.min(REFRESH_EARLY_MS, (tokens.expiresAt - tokens.issuedAt) / 2));
}

/** Gets new tokens, or says why there are none. Unless `urgent`, it neither waits long nor sends the token twice. */
export async function refreshOnce(
  settings: Settings,
  { tokens, userId }: Pick<HubSession, "tokens" | "userId">,
  { urgent, keepAlive }: { urgent: boolean; keepAlive: KeepAlive },
): Promise<RefreshResult> {
  const { store, secrets, provider, config } = settings;
  const { refreshToken } = tokens;
  if (!refreshToken || !provider) return { status: "refused", code: "invalid_client", at: 0 };
  const key = `refresh:v2:${hash("sha256", refreshToken)}`;
  const read = async (name: string): Promise<RefreshResult | undefined> =>
    (await unseal(secrets, key, await store.get(name))) as RefreshResult | undefined;
  const recall = async (): Promise<RefreshResult | undefined> => (await read(key)) ?? read(`${key}:failed`);

  async function remember(result: RefreshResult): Promise<void> {
    const ttlMs = rememberMs(result, tokens);
    const sealed = await seal(secrets, key, result, Math.ceil(ttlMs / 1000) + 1);
    // Failures go under another key, so that one can never overwrite a successful refresh.
    await (result.status === "refreshed"
      ? store.set(key, sealed, ttlMs)
      : store.add(`${key}:failed`, sealed, ttlMs));
  }

  async function attempt(client: Client, refreshToken: string): Promise<RefreshResult> {
    // Another request may have finished this refresh after we read the store, and before we took the lock.
    const done = await recall();
    if (done) return done;
    const isOnlyAttempt = await store.add(`${key}:unanswered`, "1", ATTEMPT_TIMEOUT_MS);
    if (!isOnlyAttempt && !urgent) return UNAVAILABLE;
    const answer = await refreshTokens(client, { ...tokens, refreshToken }, ATTEMPT_TIMEOUT_MS).catch(
      asHubError,
    );
    let result = UNAVAILABLE;
    if (isHubError(answer)) {
      log("refresh_failed", { code: answer.code, userId });
      // While an earlier attempt is unanswered, a refusal may only mean that the earlier one succeeded.
      if (!answer.temporary && isOnlyAttempt)
        result = { status: "refused", code: answer.code, at: Date.now() };
    } else {
      result = { status: "refreshed", tokens: answer, uncollected: true };
    }
    await remember(result);
    if (isOnlyAttempt) await store.delete(`${key}:unanswered`);
    return result;
  }

  let result = await recall();
  const wasStored = result !== undefined;
  const deadline = Date.now() + (urgent ? WAIT_MS.othersAttempt : WAIT_MS.tokenStillValid);
  while (!result && Date.now() < deadline) {
    if (await store.add(`${key}:lock`, "1", (config.refreshLockSeconds ?? REFRESH_LOCK_SECONDS) * 1000)) {
      const running = attempt(provider.hub.client, refreshToken).finally(() => store.delete(`${key}:lock`));
      keepAlive(running);
      result = await Promise.race([
        running,
        sleep(urgent ? WAIT_MS.ownAttempt : WAIT_MS.tokenStillValid, {
          value: UNAVAILABLE,
          keepsProcess: false,
        }),
      ]);
    } else {
      await sleep(50);
      result = await recall();
    }
  }
  if (result?.status !== "refreshed") return result ?? UNAVAILABLE;

  const refreshed = result;
  // The cookie is so old that the stored tokens have expired too, so the next refresh starts from those.
  const isStale = wasStored && result.tokens.refreshToken !== refreshToken && isExpired(result.tokens);
  const latest: RefreshResult = isStale
    ? await refreshOnce(settings, { tokens: result.tokens, userId }, { urgent: true, keepAlive })
    : result;
  const collected = async (): Promise<void> => {
    if (refreshed.uncollected) await remember({ ...refreshed, uncollected: false });
    await latest.collected?.();
  };
  return latest.status === "refreshed" ? { ...latest, collected } : latest;
}

function rememberMs(result: RefreshResult, old: Tokens): number {
  // A wrong client id or secret is the owner's to fix, and says nothing about the user.
  if (result.status === "refused" && result.code !== "invalid_client") return REMEMBER_MS.refused;
  if (result.status !== "refreshed") return REMEMBER_MS.briefly;
  const { refreshToken, issuedAt, expiresAt } = result.tokens;
  // If the Hub did not rotate the refresh token, the next refresh comes under this same key.
  if (refreshToken === old.refreshToken)
    return Math.min(REMEMBER_MS.refreshed, Math.ceil((expiresAt - issuedAt) / 2) || 1);
  return result.uncollected ? REMEMBER_MS.uncollected : REMEMBER_MS.refreshed;
}
