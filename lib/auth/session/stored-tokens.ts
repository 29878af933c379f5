// What the store keeps of a refresh, encrypted. Its result answers parallel and late requests for a few minutes. Its
// new tokens also wait in one record for each session until the browser has them, as a response can lose its cookie.
import { hash } from "node:crypto";
import { LRUCache } from "lru-cache";
import type { Tokens } from "../../huggingface";
import { seal, unseal } from "../base/seal";
import { singleton } from "../base/singleton";
import type { Settings } from "../config/settings";
import { WAITING_PREFIX } from "../store";
import { HUB_SESSION_SECONDS } from "./cookie";
import type { Session } from "./schema";

const PURPOSE = "hf-auth.refresh";
/** How long a cookie from before a refresh goes on working, once the browser has the new one. */
export const LATE_REQUEST_MS = 10 * 60_000;

/** The outcome of one refresh. In a waiting record, `from` is the `resultKey` of the tokens in the browser's cookie. */
export type Result =
  | { status: "refreshed"; tokens: Tokens; from?: string; uncollected?: boolean }
  | { status: "refused"; code: string; at: number }
  | { status: "unavailable" };

/** The refresh tokens whose arrival in a browser this process has recorded. */
const received = singleton("received-tokens", () => new LRUCache<string, true>({ max: 5000 }));

/** Returns the key under which the result of refreshing `tokens` is stored. */
export function resultKey({ refreshToken = "" }: Tokens): string {
  return `refresh:v2:${hash("sha256", refreshToken)}`;
}

export async function recall(settings: Settings, key: string): Promise<Result | undefined> {
  return (await read(settings, key)) ?? read(settings, key, `${key}:failed`);
}

export async function remember(settings: Settings, key: string, result: Result, ms: number): Promise<void> {
  // The key goes inside, so that a record that is copied to another key does not open.
  const sealed = await seal(settings.secrets, PURPOSE, { ...result, key }, Math.ceil(ms / 1000) + 1);
  // Failures go under another key, so that a failure can never overwrite a successful refresh.
  if (result.status !== "refreshed") await settings.store.add(`${key}:failed`, sealed, ms);
  else await settings.store[result.from ? "setReliably" : "set"](key, sealed, ms);
}

/** Returns the result that waits for the cookie with the tokens `held`, if any. */
export async function findWaiting(
  settings: Settings,
  sid: string,
  held: Tokens,
): Promise<Result | undefined> {
  const waiting = await read(settings, WAITING_PREFIX + sid);
  return waiting?.status === "refreshed" && waiting.from === resultKey(held) ? waiting : undefined;
}

/** Keeps `tokens` for the cookie that has `held`, in place of whatever waited for its session. */
export function keepWaiting(settings: Settings, sid: string, held: Tokens, tokens: Tokens): Promise<void> {
  const result = { status: "refreshed", tokens, from: resultKey(held) } as const;
  return remember(settings, WAITING_PREFIX + sid, result, HUB_SESSION_SECONDS * 1000);
}

/** Ends a session's waiting record on every instance. Unlike `delete`, this reaches a Redis that is down now. */
export async function dropWaiting({ store }: Settings, sid: string): Promise<void> {
  await store.setReliably(WAITING_PREFIX + sid, "", 1);
}

/** Records that the browser has a session's tokens, or is about to. A late request can still use the old cookie. */
export async function markDelivered(settings: Settings, { sid, hub }: Session): Promise<void> {
  const waiting = await read(settings, WAITING_PREFIX + sid);
  if (waiting?.status !== "refreshed" || waiting.tokens.refreshToken !== hub?.tokens.refreshToken) return;
  const { from = "", ...result } = waiting;
  await remember(settings, from, result, LATE_REQUEST_MS);
  await dropWaiting(settings, sid);
}

/** Takes a request's own cookie as the proof of a delivery that was in doubt. Each process asks the store once. */
export async function noteReceipt(settings: Settings, session: Session): Promise<void> {
  const token = session.hub?.mayBeWaiting && session.hub.tokens.refreshToken;
  if (!token || received.has(token)) return;
  await markDelivered(settings, session);
  if (settings.store.state() !== "degraded") received.set(token, true);
}

async function read(settings: Settings, key: string, name: string = key): Promise<Result | undefined> {
  const sealed = await settings.store.get(name);
  const value = await unseal<Result & { key: string }>(settings.secrets, PURPOSE, sealed);
  // Version 0.3 used the key as the purpose.
  return value?.key === key ? value : unseal<Result>(settings.secrets, key, sealed);
}
