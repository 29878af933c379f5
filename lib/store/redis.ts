import { connectRedis } from "./redis-connection";
import type { Store } from "./store";

/** Writes to Redis and to `local` alike, so that `local` can carry on whenever Redis does not answer. */
export function redisStore(url: string, local: Store): Store {
  const { run, healthy, close } = connectRedis(url);
  const named = (key: string): string => `hf-auth:${key}`;
  const after = (value: number) => ({ expiration: { type: "PX", value } }) as const;
  const ifAbsent = (ttl: number) => ({ ...after(ttl), condition: "NX" }) as const;

  return {
    get: async (key) => (await run((redis) => redis.get(named(key)))) ?? local.get(key),
    async set(key, value, ttl) {
      await local.set(key, value, ttl);
      await run((redis) => redis.set(named(key), value, after(ttl)));
    },
    async add(key, value, ttl) {
      if (!(await local.add(key, value, ttl))) return false;
      const taken = (await run((redis) => redis.set(named(key), value, ifAbsent(ttl)))) === null;
      if (taken) await local.delete(key);
      return !taken;
    },
    async delete(key) {
      await local.delete(key);
      await run((redis) => redis.del(named(key)));
    },
    async increment(key, ttl) {
      const here = await local.increment(key, ttl);
      const replies = await run((redis) =>
        redis.multi().set(named(key), 0, ifAbsent(ttl)).incr(named(key)).exec(),
      );
      return replies ? Number(replies[1]) : here;
    },
    async push(key, value, max) {
      const replies = await run((redis) =>
        redis
          .multi()
          .lPush(named(key), value)
          .lTrim(named(key), 0, max - 1)
          .exec(),
      );
      if (!replies) await local.push(key, value, max);
    },
    async list(key) {
      const shared = await run((redis) => redis.lRange(named(key), 0, -1));
      // A push that timed out may have arrived all the same.
      return [...new Set([...(await local.list(key)), ...(shared ?? [])])];
    },
    state: () => (healthy() ? "redis" : "degraded"),
    close,
  };
}
