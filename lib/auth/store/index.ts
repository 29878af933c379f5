import { singleton } from "../../huggingface";
import { memoryStore } from "./memory";
import { redisStore } from "./redis";
import type { Store } from "./types";

export { redisUrlProblem } from "./explain";
export { WAITING_PREFIX } from "./memory";
export type { Store };

/**
 * Returns this process's store for a Redis URL, or its memory store without one. It connects on first use and
 * never throws: a malformed URL or a missing `redis` package shows in `problem()` after that use.
 *
 * @example
 * const isFirst = await getStore(process.env.REDIS_URL).add(`welcomed:${user.id}`, "1", 60_000);
 */
export function getStore(redisUrl?: string): Store {
  // The URL holds a password, so it stays out of the singleton's name, which shows on `globalThis`.
  const stores = singleton("stores", () => new Map<string, Store>());
  const store = stores.get(redisUrl ?? "") ?? (redisUrl ? redisStore(redisUrl) : memoryStore());
  stores.set(redisUrl ?? "", store);
  return store;
}
