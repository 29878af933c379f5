import { LRUCache } from "lru-cache";
import type { Store } from "./store";

export function memoryStore(maxBytes: number = 16_000_000): Store {
  const values = new LRUCache<string, string>({
    maxSize: maxBytes,
    sizeCalculation: (value, key) => key.length + value.length + 200,
  });
  // Kept apart, so that a busy hour of refreshes cannot push the audit history out.
  const lists = new LRUCache<string, string[]>({ max: 16 });
  return {
    get: async (key) => values.get(key),
    async set(key, value, ttl) {
      values.set(key, value, { ttl });
    },
    async add(key, value, ttl) {
      if (values.has(key)) return false;
      values.set(key, value, { ttl });
      return true;
    },
    async delete(key) {
      values.delete(key);
    },
    async increment(key, ttl) {
      const count = Number(values.get(key) ?? 0) + 1;
      values.set(key, String(count), { ttl, noUpdateTTL: count > 1 });
      return count;
    },
    async push(key, value, max) {
      lists.set(key, [value, ...(lists.get(key) ?? [])].slice(0, max));
    },
    list: async (key) => lists.get(key) ?? [],
    state: () => "memory",
    close() {},
  };
}
