// New tokens wait in the store until a request from the browser carries them, as a response that was sent may never
// have arrived. Each session has at most one such record, which a receipt, a sign-in or a sign-out ends.
import { LRUCache } from "lru-cache";
import { singleton, type Tokens } from "../../huggingface";
import { keepAliveFor } from "../base/next";
import type { Settings } from "../config/settings";
import { WAITING_PREFIX } from "../store";
import { HUB_SESSION_SECONDS } from "./cookie";
import { readRecord, setReliably, writeRecord } from "./records";
import { LATE_REQUEST_MS, type Result, rememberResult, resultKey } from "./results";
import type { Session } from "./schema";

/** These names are stored. `from` and `spent` are each the `resultKey` of tokens that the browser may still have. */
interface Waiting {
  status: "refreshed";
  tokens: Tokens;
  /** The tokens in the cookie that asked for the refresh. */
  from: string;
  /** The tokens that the refresh used, if they were later ones from the store. */
  spent?: string;
}

/**
 * The receipts that this process is recording or has recorded, by refresh token. A promise keeps the whole request
 * that made it in memory, so it stays only until it is done.
 */
const receipts = singleton("receipts", () => new LRUCache<string, Promise<void> | "done">({ max: 20_000 }));

/** Keeps `tokens` for the cookies that have `held` or `spent`, in place of whatever waited for their session. */
export function keepWaiting(
  settings: Settings,
  sid: string,
  tokens: Tokens,
  { held, spent }: { held: Tokens; spent: Tokens },
): Promise<void> {
  const waiting: Waiting = { status: "refreshed", tokens, from: resultKey(held) };
  if (spent !== held) waiting.spent = resultKey(spent);
  return writeRecord(settings, WAITING_PREFIX + sid, waiting, HUB_SESSION_SECONDS * 1000);
}

/** Returns the result that waits for the cookie with the tokens `held`, if any. */
export async function findWaiting(
  settings: Settings,
  sid: string,
  held: Tokens,
): Promise<Result | undefined> {
  const waiting = await readRecord<Waiting>(settings, WAITING_PREFIX + sid);
  return [waiting?.from, waiting?.spent].includes(resultKey(held)) ? waiting : undefined;
}

/** Ends a session's waiting record on every instance. Unlike `delete`, this reaches a Redis that is down now. */
export function dropWaiting({ store }: Settings, sid: string): Promise<void> {
  return setReliably(store, WAITING_PREFIX + sid, "", 1);
}

/**
 * Records that the browser has this session's tokens. The request need not wait for that. Each process asks the store
 * once for each refresh, and never about the tokens of a sign-in, which did not wait.
 */
export function noteReceipt(settings: Settings, { sid, hub }: Session): Promise<void> | undefined {
  const token = hub && hub.tokens.issuedAt > (hub.signedInAt ?? 0) && hub.tokens.refreshToken;
  if (!token) return undefined;
  const known = receipts.get(token);
  if (known) return known === "done" ? undefined : known;
  const receipt = endWait(settings, sid, token).then(() => {
    // Redis may have a record that could not be read, so a later request asks again.
    if (settings.store.state() === "degraded") receipts.delete(token);
    else receipts.set(token, "done");
  });
  receipts.set(token, receipt);
  keepAliveFor(receipt);
  return receipt;
}

async function endWait(settings: Settings, sid: string, received: string): Promise<void> {
  const waiting = await readRecord<Waiting>(settings, WAITING_PREFIX + sid);
  if (waiting?.tokens.refreshToken !== received) return;
  // Requests with the old cookie may still be on their way.
  const { status, tokens, from, spent } = waiting;
  for (const key of [from, spent])
    if (key) await rememberResult(settings, key, { status, tokens }, LATE_REQUEST_MS);
  await dropWaiting(settings, sid);
}
