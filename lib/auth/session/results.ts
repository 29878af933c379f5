// The outcome of each refresh, kept in the store under the refresh token that it used. It answers the parallel and
// late requests that still carry that token.
import { hash } from "node:crypto";
import type { Tokens } from "../../huggingface";
import type { Settings } from "../config/settings";
import { readRecord, sealRecord, writeRecord } from "./records";

/** How long a cookie from before a refresh goes on working, once the browser has the new one. */
export const LATE_REQUEST_MS = 10 * 60_000;

export type Result =
  | { status: "refreshed"; tokens: Tokens; uncollected?: boolean }
  | { status: "refused"; code: string; at: number }
  | { status: "unavailable" };

/** Returns the key under which the result of refreshing `tokens` is stored. */
export function resultKey({ refreshToken = "" }: Tokens): string {
  return `refresh:v2:${hash("sha256", refreshToken)}`;
}

export async function recallResult(settings: Settings, tokens: Tokens): Promise<Result | undefined> {
  const key = resultKey(tokens);
  return (await readRecord<Result>(settings, key)) ?? readRecord<Result>(settings, key, `${key}:failed`);
}

export async function rememberResult(
  settings: Settings,
  key: string,
  result: Result,
  ms: number,
): Promise<void> {
  // Failures go under another key, so that a failure can never overwrite a successful refresh.
  if (result.status === "refreshed") await writeRecord(settings, key, result, ms);
  else await settings.store.add(`${key}:failed`, await sealRecord(settings, key, result, ms), ms);
}
