import type { RedisClientType } from "redis";
import { log } from "../log";

const CONNECT_TIMEOUT = 1500;
const COMMAND_TIMEOUT = 500;
const RETRY_AFTER = 5000;

export interface RedisConnection {
  /** The command's result, or `undefined` when Redis is down or slow. It never throws. */
  run<T>(command: (client: RedisClientType) => Promise<T>): Promise<T | undefined>;
  healthy(): boolean;
  close(): void;
}

export function connectRedis(url: string): RedisConnection {
  let connection: Promise<RedisClientType> | undefined;
  let failedAt: number | undefined;

  async function open(): Promise<RedisClientType> {
    const { createClient } = await import("redis");
    const client: RedisClientType = createClient({ url, socket: { reconnectStrategy: false } });
    // Faults surface in `run`. Without a listener they would end the process.
    client.on("error", () => {});
    return within(CONNECT_TIMEOUT, client.connect()).catch((error: unknown) => {
      if (client.isOpen) client.destroy();
      throw error;
    });
  }

  function close(): void {
    connection?.then((client) => client.destroy()).catch(() => {});
    connection = undefined;
  }

  async function connected(): Promise<RedisClientType> {
    const used = connection;
    // Hosts drop idle connections, which is no outage.
    if (used && !(await used).isReady && connection === used) close();
    connection ??= open();
    return connection;
  }

  return {
    async run(command) {
      if (failedAt && Date.now() - failedAt < RETRY_AFTER) return undefined;
      try {
        const result = await within(COMMAND_TIMEOUT, command(await connected()));
        failedAt = undefined;
        return result;
      } catch {
        // The error is left out: it can quote the URL, and so the password.
        if (!failedAt)
          log("redis_unavailable", { message: "Redis does not answer. Using memory until it does." });
        failedAt = Date.now();
        close();
        return undefined;
      }
    },
    healthy: () => failedAt === undefined,
    close,
  };
}

function within<T>(ms: number, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    // After a busy spell timers run before sockets are read. One more turn lets a waiting answer in.
    const timer = setTimeout(() => setImmediate(reject, new Error("Redis timed out")), ms);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
