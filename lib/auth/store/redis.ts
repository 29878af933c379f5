import { log } from "../base/log";
import { type Command, connect, within } from "./connection";
import { explain } from "./explain";
import { memoryStore, WAITING_PREFIX } from "./memory";
import type { Store } from "./types";

const COMMAND_TIMEOUT_MS = 500;
const DELIVERY_TIMEOUT_MS = 2000;
const RETRY_INTERVAL_MS = 500;
const RECOVERY_WAIT_MS = 250;
const MAX_BACKLOG_WRITES = 10_000;
/** Lists may fill only this much of the backlog, so that they never push out a sign-out. */
const MAX_BACKLOG_FOR_LISTS = MAX_BACKLOG_WRITES / 2;
const WRITES_PER_BATCH = 200;

const prefixed = (key: string): string => `hf-auth:${key}`;

function setCommand(key: string, value: string, ttlMs: number): Command {
  // Redis refuses a lifetime that is not a positive integer, and a refused write would block the backlog.
  return ["SET", prefixed(key), value, "PX", String(Math.max(1, Math.ceil(ttlMs)))];
}

// A health check. PING would succeed on a read-only, full or clustered Redis, so this writes, and reads two keys.
const PROBE = [setCommand("probe", "1", 1000), ["EXISTS", prefixed("probe"), prefixed("probe-2")]];

/**
 * Returns a store that writes values to Redis and to memory alike, so that memory can carry on whenever Redis
 * does not answer. It never throws: each outage logs one `redis_unavailable` line.
 */
export function redisStore(url: string): Store {
  const memory = memoryStore();
  const redis = superviseRedis(url);
  const reply = async (command: Command): Promise<unknown> => (await redis.run(command))?.[0];

  return {
    async get(key) {
      const own = await memory.get(key);
      const shared = (await reply(["GET", prefixed(key)])) as string | null | undefined;
      if (shared === undefined || !key.startsWith(WAITING_PREFIX)) return shared ?? memory.get(key);
      // Any instance may end or replace waiting tokens, so the copy here counts only while Redis gives no answer.
      if (own !== shared && own === (await memory.get(key))) await memory.delete(key);
      return shared ?? undefined;
    },
    async set(key, value, ttlMs) {
      redis.release(key);
      await memory.set(key, value, ttlMs);
      await redis.run(setCommand(key, value, ttlMs));
    },
    async setReliably(key, value, ttlMs) {
      await memory.set(key, value, ttlMs);
      return redis.runReliably(key, setCommand(key, value, ttlMs));
    },
    async has(key) {
      if (await memory.has(key)) return true;
      if (redis.problem()) await within(RECOVERY_WAIT_MS, redis.recover()).catch(() => {});
      const count = await reply(["EXISTS", prefixed(key)]);
      return count === undefined ? undefined : count === 1;
    },
    async add(key, value, ttlMs) {
      if (!(await memory.add(key, value, ttlMs))) return false;
      const taken = (await reply([...setCommand(key, value, ttlMs), "NX"])) === null;
      if (taken) await memory.delete(key);
      return !taken;
    },
    async delete(key) {
      redis.release(key);
      await memory.delete(key);
      await redis.run(["DEL", prefixed(key)]);
    },
    async increment(key, ttlMs) {
      const localCount = await memory.increment(key, ttlMs);
      const replies = await redis.run([...setCommand(key, "0", ttlMs), "NX"], ["INCR", prefixed(key)]);
      return replies ? Number(replies[1]) : localCount;
    },
    async push(key, value, max) {
      const replies = await redis.run(
        ["LPUSH", prefixed(key), value],
        ["LTRIM", prefixed(key), "0", String(max - 1)],
      );
      if (replies) return Math.min(Number(replies[0]), max);
      const length = await memory.push(key, value, max);
      if (redis.backlogSize() < MAX_BACKLOG_FOR_LISTS) {
        const write = await redis.runReliably(`${key} ${value}`, ["LPUSH", prefixed(key), value]);
        void write.delivered.then(() => memory.remove(key, value));
      }
      return length;
    },
    async list(key) {
      const shared = (await reply(["LRANGE", prefixed(key), "0", "-1"])) as string[] | undefined;
      // A push that timed out may have reached Redis all the same, and is then in both lists.
      return [...new Set([...(await memory.list(key)), ...(shared ?? [])])];
    },
    async remove(key, value) {
      redis.release(`${key} ${value}`);
      await memory.remove(key, value);
      await redis.run(["LREM", prefixed(key), "0", value]);
    },
    state: () => (redis.problem() ? "degraded" : "redis"),
    problem: redis.problem,
    close: redis.close,
  };
}

/** Tracks outages, and the backlog of writes that must outlast one. It reads no clock, so a jump in time is harmless. */
function superviseRedis(url: string) {
  const connection = connect(url);
  const backlog = new Map<string, { command: Command; resolve(): void }>();
  let outage: { problem: string; overflowed?: boolean } | undefined;
  let recovery: Promise<void> | undefined;
  let retryTimer: NodeJS.Timeout | undefined;
  let closed = false;

  /** Returns the replies, or `undefined` on failure. During an outage it returns at once and sends nothing. */
  async function run(...commands: Command[]): Promise<unknown[] | undefined> {
    return outage ? undefined : connection.send(commands, COMMAND_TIMEOUT_MS).catch(fail);
  }

  function fail(error: unknown): undefined {
    if (closed || outage) return;
    outage = { problem: explain(error) };
    log("redis_unavailable", {
      message: `${outage.problem} Until Redis works, this instance uses its memory.`,
    });
    recover();
  }

  /** Makes one attempt to end the outage, or joins the one under way. A failed attempt schedules the next. */
  function recover(): Promise<void> {
    clearTimeout(retryTimer);
    recovery ??= catchUp()
      .catch((error: unknown) => {
        if (outage) outage.problem = explain(error);
      })
      .finally(() => {
        recovery = undefined;
        if (outage && !closed) retryTimer = setTimeout(recover, RETRY_INTERVAL_MS).unref();
      });
    return recovery;
  }

  async function catchUp(): Promise<void> {
    // A batch picked before Redis answers could hold writes that were given up during the wait.
    await connection.send(PROBE, DELIVERY_TIMEOUT_MS);
    do {
      const batch = [...backlog].slice(0, WRITES_PER_BATCH);
      const commands = batch.map(([, write]) => write.command);
      if (batch.length > 0) await connection.send(commands, DELIVERY_TIMEOUT_MS);
      for (const [key, write] of batch) if (backlog.get(key) === write) release(key);
      // A slow Redis gets the backlog, but the outage lasts until it is quick enough for requests.
      await connection.send(PROBE, COMMAND_TIMEOUT_MS);
    } while (backlog.size > 0);
    outage = undefined;
  }

  async function runReliably(key: string, command: Command): Promise<{ delivered: Promise<void> }> {
    release(key);
    const delivered = new Promise<void>((resolve) => backlog.set(key, { command, resolve }));
    if (outage && backlog.size > MAX_BACKLOG_WRITES) {
      const [oldest = key] = backlog.keys();
      release(oldest);
      const message = `Over ${MAX_BACKLOG_WRITES} writes wait for Redis. Other instances will miss the oldest.`;
      if (!outage.overflowed) log("redis_backlog_full", { message });
      outage.overflowed = true;
    }
    if (((await run(command)) || closed) && backlog.get(key)?.command === command) release(key);
    return { delivered };
  }

  /** Takes a key's write out of the backlog, and resolves its `delivered`. */
  function release(key: string): void {
    backlog.get(key)?.resolve();
    backlog.delete(key);
  }

  function close(): void {
    closed = true;
    clearTimeout(retryTimer);
    connection.close();
    for (const key of backlog.keys()) release(key);
  }

  return {
    run,
    runReliably,
    release,
    recover,
    close,
    problem: () => outage?.problem,
    backlogSize: () => backlog.size,
  };
}
