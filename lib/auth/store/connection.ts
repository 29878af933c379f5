import { type EventEmitter, once } from "node:events";
import { DROPPED, describe, hasRawPassword } from "./explain";

const CONNECT_TIMEOUT_MS = 1500;
const RECONNECT_DELAY_MS = 150;
const MAX_RECONNECTS = 3;

/** A Redis command and its arguments, such as `["GET", "name"]`. */
export type Command = string[];

/** The part of node-redis in use, written out so that an app without the package passes its type check. */
interface Client extends EventEmitter {
  isOpen: boolean;
  isReady: boolean;
  connect(): Promise<unknown>;
  sendCommand(command: Command): Promise<unknown>;
  multi(): { addCommand(command: Command): unknown; exec(): Promise<unknown[]> };
  unref(): void;
  destroy(): void;
}
type CreateClient = (options: object) => Client;

/** One connection to Redis, opened on first use. */
export interface Connection {
  /** Returns the commands' replies. Several run as one transaction. Rejects with an error for `explain`. */
  send(commands: Command[], timeoutMs: number): Promise<unknown[]>;
  close(): void;
}

/** Returns a connection to the Redis at `url`. It never throws: every fault surfaces in `send`. */
export function connect(url: string): Connection {
  let library: Promise<CreateClient> | undefined;
  let current: Client | undefined;
  let ready: Promise<unknown> | undefined;
  let closed = false;

  async function sendOnce(commands: Command[], timeoutMs: number): Promise<unknown[]> {
    library ??= importRedis();
    const createClient = await library;
    if (closed) throw new Error("The connection is closed");
    if (!current?.isOpen) {
      current?.destroy();
      current = open(createClient, url);
      ready = undefined;
    }
    const client = current;
    try {
      if (!client.isReady) {
        ready ??= within(CONNECT_TIMEOUT_MS, once(client, "ready")).finally(() => {
          if (current === client) ready = undefined;
        });
        await ready;
      }
      return await within(timeoutMs, execute(client, commands));
    } catch (error) {
      // A half-open socket reports no error, so node-redis would wait on it for many minutes.
      if (describe(error).includes("ETIMEDOUT")) client.destroy();
      throw error;
    }
  }

  return {
    async send(commands, timeoutMs) {
      const reused = current?.isReady ? current : undefined;
      try {
        return await sendOnce(commands, timeoutMs);
      } catch (error) {
        // Hosts drop idle connections, which is no outage. Some reset the socket when the next command arrives.
        if (DROPPED.test(describe(error))) return sendOnce(commands, timeoutMs);
        // Others say nothing, so that the command times out. If Redis was only slow, the command has run, and a
        // repeated request for a lock would find the lock taken by itself.
        const takesLock = commands.length === 1 && commands[0]?.at(-1) === "NX";
        if (reused && !reused.isOpen && !takesLock) return within(timeoutMs, sendOnce(commands, timeoutMs));
        throw error;
      }
    },
    close() {
      closed = true;
      current?.destroy();
    },
  };
}

async function importRedis(): Promise<CreateClient> {
  // The `redis` package is optional. Turbopack needs the comment to build without it, webpack needs the `try`,
  // and TypeScript needs the cast.
  try {
    // Next.js drops this branch from a browser's bundle, where each of the package's imports would be one more error.
    if (typeof window === "undefined") {
      const { createClient } = await import(/* turbopackOptional: true */ "redis" as string);
      if (createClient) return createClient;
    }
    // For a missing peer of an installed package, webpack gives an empty module.
    throw new Error("The module is empty.");
  } catch (cause) {
    throw new Error("NO_REDIS_PACKAGE", { cause });
  }
}

function open(createClient: CreateClient, url: string): Client {
  if (hasRawPassword(url)) throw new Error("RAW_PASSWORD");
  const host = /^\s*rediss:/i.test(url) ? new URL(url).hostname.replace(/^\[|\]$/g, "") : "";
  const client = createClient({
    url,
    // RESP3 opens with HELLO, which Redis 5 and some proxies lack.
    RESP: 2,
    // A queued command would run long after its caller had gone on without it.
    disableOfflineQueue: true,
    socket: {
      // Hosts that share an IP address route by the TLS server name, which must be a host name (RFC 6066).
      servername: host && !/^[\d.]+$|:/.test(host) ? host : undefined,
      // node-redis's reconnection timer keeps a process alive, so it has to end. The next `send` starts anew.
      reconnectStrategy: (retries: number) => retries < MAX_RECONNECTS && RECONNECT_DELAY_MS,
    },
  });
  // Faults surface in `send`. An error event with no listener would end the process.
  client.on("error", () => {});
  client.unref();
  client.connect().catch(() => {});
  return client;
}

function execute(client: Client, commands: Command[]): Promise<unknown[]> {
  if (commands.length === 1) return Promise.all(commands.map((command) => client.sendCommand(command)));
  const transaction = client.multi();
  for (const command of commands) transaction.addCommand(command);
  return transaction.exec();
}

/** Returns the result of `work`, or rejects with ETIMEDOUT once `timeoutMs` have passed. */
export function within<T>(timeoutMs: number, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    let timer: NodeJS.Timeout | undefined;
    // A busy process must not count against Redis. node-redis writes in an immediate, so the clock starts in one.
    const start = setImmediate(() => {
      // After a busy spell, timers run before sockets are read. One more turn lets a waiting reply in.
      timer = setTimeout(() => setImmediate(reject, new Error("ETIMEDOUT")), timeoutMs);
    });
    work.then(resolve, reject).finally(() => {
      clearImmediate(start);
      clearTimeout(timer);
    });
  });
}
