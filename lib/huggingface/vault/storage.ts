// Every call to the app's storage. Only a swap tells the truth: a read may come from a replica that lags, or from
// Next.js, which answers a repeated GET in one render from memory.
import { text } from "../json";
import { sleep } from "../sleep";
import { storageFailure } from "./causes";
import { VaultError } from "./error";

/** Together these give a replica five seconds to catch up. */
const MAX_ATTEMPTS = 25;
export const POLL_MS = 200;
/** Longer than a render takes, or a replica lags. */
const REMEMBER_SWAP_MS = 60_000;

export const SWAP_KEEPS_FAILING =
  "The vault's storage.swap() keeps returning false for the value that storage.get() returns. Either swap() does not return true after a write, or get() is out of date. If get() calls fetch, pass it a `signal`, so that Next.js does not answer from memory.";

/** Where the vault keeps its records. A key is a user's id, and a value is encrypted text of a few kilobytes. */
export interface VaultStorage {
  /** Returns the row's value, which may be a few seconds out of date. `undefined` means no row. */
  get(key: string): Promise<string | undefined>;
  /** Compare-and-set, in one atomic step. `undefined` means no row. Returns whether the row was `expected`. */
  swap(key: string, expected: string | undefined, next: string | undefined): Promise<boolean>;
}

/** Returns `storage` with its failures named, and with reads that never go back behind its own swaps. */
export function checkedStorage(storage: VaultStorage): VaultStorage {
  // No value is ever written twice, so a read that returns a replaced one is out of date.
  const replacements = new Map<string, string | undefined>();

  async function get(userId: string): Promise<string | undefined> {
    // Some database clients take an undefined key to mean every row.
    if (!text(userId))
      throw new TypeError("The vault needs the user's Hub id, as a string that is not empty.");
    try {
      let value = (await storage.get(userId)) ?? undefined;
      while (value !== undefined && replacements.has(userId + value))
        value = replacements.get(userId + value);
      return value;
    } catch (error) {
      throw storageFailure("storage.get()", error);
    }
  }

  async function swap(userId: string, expected?: string, next?: string): Promise<boolean> {
    try {
      if (!(await storage.swap(userId, expected, next))) return false;
    } catch (error) {
      // The write may have been made, with only its answer lost.
      if ((await get(userId)) !== next) throw storageFailure("storage.swap()", error);
    }
    if (expected !== undefined && expected !== next) {
      replacements.set(userId + expected, next);
      void sleep(REMEMBER_SWAP_MS, { keepsProcess: false }).then(() =>
        replacements.delete(userId + expected),
      );
    }
    return true;
  }

  return { get, swap };
}

/** Calls `attempt` until it has a result. An attempt has none when the record was not what it had read. */
export async function untilSwapped<T>(attempt: (isRetry: boolean) => Promise<T | false>): Promise<T> {
  for (let attempts = 0; attempts < MAX_ATTEMPTS; attempts++) {
    const result = await attempt(attempts > 0);
    if (result) return result;
    if (attempts > 0) await sleep(POLL_MS);
  }
  throw new VaultError("storage_failed", SWAP_KEEPS_FAILING);
}
