import "server-only";
import { hash } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { z } from "zod";
import { getConfig } from "../config";
import { asHubError, isHubError } from "../huggingface/errors";
import type { Scope } from "../huggingface/scopes";
import { refreshTokens, type Tokens } from "../huggingface/tokens";
import { log } from "../log";
import { getStore } from "../store";
import { tokensSchema } from "./format";
import { seal, unseal } from "./seal";

const EARLY = 5 * 60_000;
/** How long an attempt has the refresh token to itself. This bounds recovery from a Hub that hangs. */
const LOCK = 4400;
/** How long a request waits for its own attempt, and for another's. */
const WAIT = { own: 8000, other: 4000 };
/** An attempt outlives its request: the Hub may have spent the token, and only this answer has the next. */
const ATTEMPT_TIMEOUT = 20_000;
/** How long each outcome answers later requests that carry the same refresh token. */
const REMEMBER = { renewed: 10 * 60_000, spent: 60 * 60_000, refused: 2000, unavailable: 2000 };

const outcomeSchema = z.union([
  z.object({ status: z.literal("renewed"), tokens: tokensSchema }),
  // `spent` is the Hub's invalid_grant: revoked, expired, or just used by an instance that we cannot see.
  z.object({ status: z.enum(["spent", "refused"]), at: z.number() }),
  z.object({ status: z.literal("unavailable") }),
]);
type Outcome = z.infer<typeof outcomeSchema>;
const UNAVAILABLE: Outcome = { status: "unavailable" };

type KeepAlive = (work: Promise<unknown>) => void;

export function isExpired({ expiresAt }: Tokens): boolean {
  return Date.now() >= expiresAt;
}

export function isDue({ issuedAt, expiresAt }: Tokens): boolean {
  return Date.now() >= expiresAt - Math.min(EARLY, (expiresAt - issuedAt) / 2);
}

/** Renews `tokens`. All requests, on every instance that shares the store, share one attempt at a time. */
export async function renew({ refreshToken, scopes }: Tokens, keepAlive: KeepAlive): Promise<Outcome> {
  if (!refreshToken) return { status: "refused", at: Date.now() };
  const store = getStore();
  const key = `refresh:v1:${hash("sha256", refreshToken)}`;
  const recall = async (): Promise<Outcome | undefined> => unseal(key, await store.get(key), outcomeSchema);

  const earlier = await recall();
  if (
    earlier?.status === "renewed" &&
    earlier.tokens.refreshToken !== refreshToken &&
    isExpired(earlier.tokens)
  ) {
    return renew(earlier.tokens, keepAlive);
  }
  if (earlier) return earlier;

  const began = Date.now();
  let outcome: Outcome | undefined;
  while (!outcome && Date.now() - began < WAIT.other) {
    if (await store.add(`${key}:lock`, "1", LOCK)) {
      // The last holder may have finished between our look and our lock.
      const attempt = recall()
        .then((done) => done ?? spend(key, { refreshToken, scopes }))
        .finally(() => store.delete(`${key}:lock`));
      keepAlive(attempt);
      outcome = await Promise.race([attempt, sleep(WAIT.own, UNAVAILABLE, { ref: false })]);
    } else {
      await sleep(50);
      outcome = await recall();
    }
  }
  return outcome ?? UNAVAILABLE;
}

async function spend(key: string, grant: { refreshToken: string; scopes: Scope[] }): Promise<Outcome> {
  const store = getStore();
  const alone = await store.add(`${key}:unanswered`, "1", ATTEMPT_TIMEOUT);
  const result = await refreshTokens(getConfig().client, grant, ATTEMPT_TIMEOUT).catch(asHubError);

  let outcome: Outcome;
  if (isHubError(result)) {
    log("refresh_failed", { code: result.code });
    const refusal = result.code === "invalid_grant" ? "spent" : "refused";
    // While an earlier attempt is unanswered, a refusal may only mean that it succeeded.
    outcome = result.temporary || !alone ? UNAVAILABLE : { status: refusal, at: Date.now() };
    // `add`, so that a failure never replaces another attempt's tokens.
    await store.add(key, await seal(key, outcome, 3600), REMEMBER[outcome.status]);
  } else {
    outcome = { status: "renewed", tokens: result };
    // If the Hub did not rotate the refresh token, the next renewal comes under this same key.
    const rotated = result.refreshToken !== grant.refreshToken;
    const usable = rotated ? Infinity : Math.ceil((result.expiresAt - result.issuedAt) / 2);
    await store.set(key, await seal(key, outcome, 3600), Math.min(REMEMBER.renewed, usable));
  }
  if (alone) await store.delete(`${key}:unanswered`);
  return outcome;
}
