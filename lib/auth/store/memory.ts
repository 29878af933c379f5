import { LRUCache } from "lru-cache";
import type { Store } from "./types";

const MAX_VALUE_BYTES = 16_000_000;
const ENTRY_OVERHEAD_BYTES = 200;
const MAX_LISTS = 256;

/** Begins the keys of refreshed tokens that no browser has yet. Losing one signs its user out. */
export const WAITING_PREFIX = "waiting:";

/** Returns a store that lives in this process. It never fails: when full, it forgets what was used least recently. */
export function memoryStore(): Store {
  const sizeCalculation = (value: string, key: string): number =>
    key.length + value.length + ENTRY_OVERHEAD_BYTES;
  // Waiting tokens and lists have caches of their own, so that a busy hour of refreshes cannot push them out.
  const waiting = new LRUCache<string, string>({ maxSize: MAX_VALUE_BYTES, sizeCalculation });
  const others = new LRUCache<string, string>({ maxSize: MAX_VALUE_BYTES, sizeCalculation });
  const lists = new LRUCache<string, string[]>({ max: MAX_LISTS });
  const cacheOf = (key: string): typeof others => (key.startsWith(WAITING_PREFIX) ? waiting : others);

  function set(key: string, value: string, ttlMs: number): void {
    // A value that ends at once is a removal, and must take up no room. To lru-cache, 0 would mean for ever.
    if (ttlMs > 1) cacheOf(key).set(key, value, { ttl: ttlMs });
    else cacheOf(key).delete(key);
  }

  return {
    get: async (key) => cacheOf(key).get(key),
    set: async (key, value, ttlMs) => set(key, value, ttlMs),
    async setReliably(key, value, ttlMs) {
      set(key, value, ttlMs);
      return { delivered: Promise.resolve() };
    },
    has: async (key) => cacheOf(key).get(key) !== undefined,
    async add(key, value, ttlMs) {
      if (cacheOf(key).has(key)) return false;
      set(key, value, ttlMs);
      return true;
    },
    delete: async (key) => void cacheOf(key).delete(key),
    async increment(key, ttlMs) {
      const count = Number(cacheOf(key).get(key) ?? 0) + 1;
      cacheOf(key).set(key, String(count), { ttl: ttlMs, noUpdateTTL: count > 1 });
      return count;
    },
    async push(key, value, max) {
      const list = [value, ...(lists.get(key) ?? [])].slice(0, max);
      lists.set(key, list);
      return list.length;
    },
    list: async (key) => [...new Set(lists.get(key))],
    async remove(key, value) {
      const list = lists.get(key);
      if (list?.includes(value)) list.splice(list.indexOf(value), 1);
    },
    state: () => "memory",
    problem: () => undefined,
    close() {},
  };
}
