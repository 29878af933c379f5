import { execFile } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { type AddressInfo, connect, createServer, type Server, type Socket } from "node:net";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createServer as createTlsServer } from "node:tls";
import { promisify } from "node:util";
import { createClient } from "redis";
import { generate } from "selfsigned";
import { beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { lacksRedis, startRedis } from "@/e2e/support/redis";
import { freePort } from "@/e2e/support/server";
import { getStore, type Store } from "@/lib/auth/store";
import { memoryStore } from "@/lib/auth/store/memory";
import { redisStore } from "@/lib/auth/store/redis";

const HOUR_MS = 3_600_000;
const PASSWORD = "s3cret-word";
const noRedis = lacksRedis();
if (noRedis) console.warn("redis-server is not installed, so the Redis tests are skipped.");

let logged: { event: string; message: string }[];
beforeEach(() => {
  logged = [];
  vi.spyOn(console, "warn").mockImplementation((line) => logged.push(JSON.parse(line)));
});
const events = () => logged.map(({ event }) => event);
const eventually = <T>(read: () => T) => expect.poll(read, { timeout: 15_000, interval: 20 });
const block = (ms: number) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

/** Whether `work` ends without waiting for a timer or a socket. */
const isImmediate = (work: Promise<unknown>) =>
  Promise.race([work.then(() => true), new Promise((resolve) => setImmediate(resolve, false))]);

async function server(flags: string[] = [], port?: number) {
  const redis = await startRedis(port, flags);
  onTestFinished(redis.stop);
  return redis;
}

function instance(url: string): Store {
  const store = redisStore(url);
  onTestFinished(store.close);
  return store;
}

async function ask(url: string, ...command: string[]): Promise<unknown> {
  const client = await createClient({ url }).connect();
  return client.sendCommand(command).finally(() => client.destroy());
}

function temporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), "store-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** Puts `listener` in front of a Redis, and keeps the sockets that it accepts. */
async function front(redisPort: number, listener: Server = createServer(), event = "connection") {
  const sockets: Socket[] = [];
  listener.on(event, (socket: Socket) => {
    const upstream = connect(redisPort, "127.0.0.1");
    for (const end of [socket, upstream]) end.on("error", () => socket.destroy());
    socket.on("close", () => upstream.destroy());
    socket.pipe(upstream).pipe(socket);
    sockets.push(socket);
  });
  await once(listener.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void listener.close());
  const { port } = listener.address() as AddressInfo;
  return { port, url: `redis://127.0.0.1:${port}`, sockets };
}

/** Makes one write in a process of its own, under plain tsx, and returns its problem or state once it exits. */
async function writeInChild(url: string, { env = {}, folder = "./lib/auth" } = {}): Promise<string> {
  const script = `
    const store = (await import(${JSON.stringify(`${folder}/store/index.ts`)})).getStore(process.argv[1]);
    await store.setReliably("key", "1", 60000);
    console.log(store.problem() ?? store.state());`;
  const flags = ["--import", "tsx", "--input-type", "module", "--eval", script, url];
  const options = { env: { ...process.env, NODE_PATH: "", ...env }, timeout: 20_000 };
  const { stdout, stderr } = await promisify(execFile)(process.execPath, flags, options);
  expect(stderr).not.toContain("Warning");
  return stdout.trim();
}

describe.each(["memory", "redis"])("two instances on %s", (kind) => {
  const check = test.skipIf(kind === "redis" && noRedis);
  async function pair(): Promise<Store[]> {
    if (kind === "memory") return Array(2).fill(memoryStore());
    const { url } = await server();
    return [instance(url), instance(url)];
  }

  check("share a value until it expires", async () => {
    const [one, two] = await pair();
    await (await one.setReliably("lasting", "1", HOUR_MS)).delivered;
    for (const ttlMs of [20, 0.5, 0]) await one.set(`brief${ttlMs}`, "1", ttlMs);
    expect([await two.get("lasting"), await two.has("lasting")]).toEqual(["1", true]);
    for (const ttlMs of [20, 0.5, 0]) await eventually(() => two.has(`brief${ttlMs}`)).toBe(false);
    expect([one.state(), one.problem(), logged]).toEqual([kind, undefined, []]);
  });

  check("give a lock to one caller, until it is released", async () => {
    const [one, two] = await pair();
    const callers = [one, two, one, two];
    const wins = await Promise.all(callers.map((store) => store.add("lock", "1", HOUR_MS)));
    expect(wins.filter(Boolean)).toHaveLength(1);
    const winner = callers[wins.indexOf(true)];
    await winner.delete("lock");
    expect(await (winner === one ? two : one).add("lock", "1", HOUR_MS)).toBe(true);
  });

  check("share a count, which later increments do not prolong", async () => {
    const [one, two] = await pair();
    expect([await one.increment("n", HOUR_MS), await two.increment("n", HOUR_MS)]).toEqual([1, 2]);
    await one.increment("brief", 100);
    await eventually(() => one.increment("brief", 100)).toBe(1);
  });

  check("share a capped list", async () => {
    const [one, two] = await pair();
    const lengths = [];
    for (const value of ["a", "b", "c"]) lengths.push(await one.push("list", value, 2));
    expect(lengths).toEqual([1, 2, 2]);
    await two.remove("list", "absent");
    expect(await two.list("list")).toEqual(["c", "b"]);
    await two.remove("list", "c");
    expect(await one.list("list")).toEqual(["b"]);
  });
});

test("a process has one store for each URL", () => {
  expect(getStore()).toBe(getStore(""));
  expect(getStore("one")).toBe(getStore("one"));
  expect(getStore("one")).not.toBe(getStore("two"));
});

test("memory is bounded, and a flood of values pushes out only other values", async () => {
  const store = memoryStore();
  for (let index = 0; index < 64; index++) await store.push(`list${index}`, "kept", 5);
  for (let index = 0; index < 100; index++) await store.set(`key${index}`, "x".repeat(200_000), HOUR_MS);
  expect([await store.has("key0"), await store.has("key99")]).toEqual([false, true]);
  expect(await store.list("list0")).toEqual(["kept"]);
});

describe.skipIf(noRedis)("no outage:", () => {
  test.each([
    ["before the command is written", (work: () => void) => work()],
    ["while the reply waits", (work: () => void) => setImmediate(() => setImmediate(work))],
  ])("a process that is busy %s", async (_, schedule) => {
    const redis = await server();
    const store = instance(redis.url);
    await store.get("any");
    await new Promise(setImmediate);
    redis.process.kill("SIGSTOP");
    const reading = store.get("any");
    await new Promise(process.nextTick);
    schedule(() => {
      redis.process.kill("SIGCONT");
      block(700);
    });
    await reading;
    expect(logged).toEqual([]);
  });

  test("an idle connection that the host closed", async () => {
    const { url, sockets } = await front((await server()).port);
    const store = instance(url);
    await store.get("any");
    sockets[0].destroy();
    await eventually(() => sockets.length).toBe(2);
    expect([await store.has("any"), logged]).toEqual([false, []]);
  });

  test("an idle connection that the host resets on its next use", async () => {
    const { url, sockets } = await front((await server()).port);
    const store = instance(url);
    await store.get("any");
    sockets[0].unpipe();
    sockets[0].on("data", () => sockets[0].resetAndDestroy()).resume();
    expect([await store.has("any"), logged]).toEqual([false, []]);
  });

  test("an idle connection that the host dropped without a word", async () => {
    const { url, sockets } = await front((await server()).port);
    const store = instance(url);
    await store.increment("n", HOUR_MS);
    sockets[0].unpipe();
    const answers = await Promise.all([store.has("any"), store.has("other"), store.increment("n", HOUR_MS)]);
    expect([answers, logged]).toEqual([[false, false, 2], []]);
  });

  test("a server with a password and without HELLO", async () => {
    const { port } = await server(["--requirepass", PASSWORD, "--rename-command", "HELLO", ""]);
    expect(await instance(`redis://:${PASSWORD}@127.0.0.1:${port}`).has("any")).toBe(false);
  });
});

describe.skipIf(noRedis)("in an outage", () => {
  test("memory carries on, each outage logs once, and `has` is right as soon as Redis is back", async () => {
    const first = await server();
    const store = instance(first.url);
    await store.set("before", "1", HOUR_MS);
    await first.stop();
    for (const value of ["removed", "during"]) await store.push("list", value, 5);
    await store.remove("list", "removed");
    expect([await store.get("before"), await store.has("before")]).toEqual(["1", true]);
    expect(await store.add("lock", "1", HOUR_MS)).toBe(true);
    expect(await store.increment("n", HOUR_MS)).toBe(1);
    expect([await store.has("other"), store.state()]).toEqual([undefined, "degraded"]);

    const second = await server([], first.port);
    expect([await store.has("other"), store.state(), store.problem()]).toEqual([false, "redis", undefined]);
    await store.push("list", "after", 5);
    for (const reader of [store, instance(second.url)])
      expect(await reader.list("list")).toEqual(["after", "during"]);
    expect(events()).toEqual(["redis_unavailable"]);
    await second.stop();
    await Promise.all([store.get("one"), store.get("two")]);
    expect(events()).toHaveLength(2);
  });

  test("a frozen Redis holds up only the first command, and gets a sign-out once it thaws", async () => {
    const redis = await server();
    const store = instance(redis.url);
    await store.get("any");
    redis.process.kill("SIGSTOP");
    await store.get("any");
    expect(store.problem()).toContain("timed out");
    const writing = store.setReliably("signed-out", "1", HOUR_MS);
    expect([await isImmediate(writing), await isImmediate(store.get("any"))]).toEqual([true, true]);
    const { delivered } = await writing;
    expect([await store.has("other"), await isImmediate(delivered)]).toEqual([undefined, false]);
    redis.process.kill("SIGCONT");
    await delivered;
    expect(await ask(redis.url, "GET", "hf-auth:signed-out")).toBe("1");
    expect(events()).toEqual(["redis_unavailable"]);
  });

  test("a sign-out reaches a restarted Redis with no further traffic, though the clock jumps", async () => {
    const port = await freePort();
    const store = instance(`redis://127.0.0.1:${port}`);
    const { delivered } = await store.setReliably("signed-out", "1", HOUR_MS);
    await store.has("other");
    vi.spyOn(Date, "now").mockReturnValue(Date.now() + 9 * HOUR_MS);
    vi.spyOn(performance, "now").mockReturnValue(performance.now() + 9 * HOUR_MS);
    const { url } = await server([], port);
    await delivered;
    expect(await ask(url, "PTTL", "hf-auth:signed-out")).toBeGreaterThan(0);
  });

  test("a lock whose answer was lost is held, and the socket is replaced", async () => {
    const redis = await server();
    const { url, sockets } = await front(redis.port);
    const store = instance(url);
    await store.get("any");
    sockets[0].write = () => true;
    expect(await store.add("lock", "1", HOUR_MS)).toBe(true);
    await store.setReliably("signed-out", "1", HOUR_MS);
    await eventually(() => ask(redis.url, "GET", "hf-auth:signed-out")).toBe("1");
  });

  test("the backlog keeps the newest writes, and all arrive before `has` answers", async () => {
    const port = await freePort();
    const store = instance(`redis://127.0.0.1:${port}`);
    for (let index = 0; index < 10_002; index++) await store.setReliably(`out:${index}`, "1", HOUR_MS);
    expect(events()).toEqual(["redis_unavailable", "redis_backlog_full"]);
    const { url } = await server([], port);
    await eventually(() => store.has("other")).toBe(false);
    expect(await ask(url, "KEYS", "hf-auth:out:*")).toHaveLength(10_000);
    expect(await ask(url, "EXISTS", "hf-auth:out:0", "hf-auth:out:1")).toBe(0);
  });

  test("a waiting write does not undo a later set or delete", async () => {
    const port = await freePort();
    const store = instance(`redis://127.0.0.1:${port}`);
    for (const key of ["changed", "deleted"]) await store.setReliably(key, "old", HOUR_MS);
    await store.set("changed", "new", HOUR_MS);
    await store.delete("deleted");
    await server([], port);
    await eventually(store.state).toBe("redis");
    expect([await store.get("changed"), await store.get("deleted")]).toEqual(["new", undefined]);
  });

  test("closing gives up the backlog", async () => {
    const store = instance(`redis://127.0.0.1:${await freePort()}`);
    const { delivered } = await store.setReliably("signed-out", "1", HOUR_MS);
    store.close();
    expect(await isImmediate(delivered)).toBe(true);
  });

  test("a process with a backlog can exit", async () => {
    expect(await writeInChild(`redis://127.0.0.1:${await freePort()}`)).toContain("refused the connection");
  });
});

describe.skipIf(noRedis)("the cause is named, without the secret:", () => {
  async function expectProblem(url: string, cause: string): Promise<void> {
    const store = instance(url);
    for (const _ of [1, 2]) {
      await store.set("n", "1", HOUR_MS);
      expect(await store.has("other")).toBeUndefined();
    }
    expect(store.problem()).toContain(cause);
    expect(logged).toEqual([{ event: "redis_unavailable", message: expect.stringContaining(cause) }]);
    expect(store.problem() + logged[0].message).not.toMatch(/s3cret|127\.0\.0\.1/);
  }

  test.each([
    ["asks for a password", "", ["--requirepass", PASSWORD]],
    ["refused the user name or password", `:${PASSWORD}@`, ["--requirepass", "another"]],
    ["refused the user name or password", `:${PASSWORD}@`, []],
    ["lacks a permission", "", ["--user", "default", "on", "nopass", "~other:*", "+@all"]],
    ["out of memory", "", ["--maxmemory", "1"]],
    ["failed (ERR)", `:${PASSWORD}@`, ["--rename-command", "AUTH", ""]],
  ])("Redis %s", async (cause, credentials, flags) => {
    await expectProblem(`redis://${credentials}127.0.0.1:${(await server(flags)).port}`, cause);
  });

  test("a database that does not exist", async () => {
    await expectProblem(`${(await server(["--databases", "1"])).url}/1`, "no such database");
  });

  test("a spent quota", async () => {
    const refusal = "-ERR max requests limit exceeded. Limit: 500000, Usage: 500000\r\n";
    const host = createServer((socket) => {
      socket.on("error", () => {});
      socket.on("data", (commands) => socket.write(refusal.repeat(String(commands).match(/^\*\d/gm).length)));
    });
    await once(host.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => void host.close());
    await expectProblem(
      `redis://127.0.0.1:${(host.address() as AddressInfo).port}`,
      "quota of requests is spent",
    );
  });

  test("a replica", async () => {
    const primary = await server();
    await expectProblem((await server(["--replicaof", "127.0.0.1", `${primary.port}`])).url, "read-only");
  });

  test("a cluster", async () => {
    const flags = ["--cluster-enabled", "yes", "--cluster-port", `${await freePort()}`];
    await expectProblem(
      (await server([...flags, "--dir", temporaryFolder()])).url,
      "Cluster is not supported",
    );
  });

  test.each([`${PASSWORD}`, `https://:${PASSWORD}@127.0.0.1`, `redis://127.0.0.1/${PASSWORD}`])(
    "the malformed URL %s",
    (url) => expectProblem(url, "malformed"),
  );

  test.each(["#", "/", "?", "%"])("a password with %s in it", (symbol) =>
    expectProblem(`redis://localhost:1${symbol}${PASSWORD}@127.0.0.1`, "not percent-encoded"),
  );

  test("an unknown host", () =>
    // A label of over 63 characters fails in the resolver, with no query sent.
    expectProblem(`redis://${"a".repeat(64)}.invalid`, "host name is unknown"));

  test("a missing redis package", async () => {
    const folder = temporaryFolder();
    for (const path of ["lib/auth/store", "lib/auth/base", "node_modules/lru-cache", "package.json"])
      cpSync(path, join(folder, path), { recursive: true, dereference: true });
    symlinkSync(resolve("lib/huggingface"), join(folder, "lib/huggingface"), "junction");
    const { url } = await server();
    expect(await writeInChild(url, { folder: join(folder, "lib/auth") })).toContain("npm install redis");
  });
});

describe.skipIf(noRedis)("over TLS", () => {
  /** A TLS front whose certificate is for localhost, and is served only to clients that ask for that name. */
  async function tlsFront() {
    const [named, fallback] = await Promise.all(
      ["localhost", "other.example"].map((value) =>
        generate([{ name: "commonName", value }], {
          keyType: "ec",
          algorithm: "sha256",
          extensions: [{ name: "subjectAltName", altNames: [{ type: 2, value }] }],
        }),
      ),
    );
    const listener = createTlsServer({ key: fallback.private, cert: fallback.cert });
    listener.addContext("localhost", { key: named.private, cert: named.cert });
    const env = { NODE_EXTRA_CA_CERTS: join(temporaryFolder(), "ca.pem") };
    writeFileSync(env.NODE_EXTRA_CA_CERTS, `${named.cert}\n${fallback.cert}`);
    return { env, ...(await front((await server()).port, listener, "secureConnection")) };
  }

  test("the server name is sent", async () => {
    const { port, env } = await tlsFront();
    expect(await writeInChild(`rediss://localhost:${port}`, { env })).toBe("redis");
  });

  test("an IP address is not sent as a name, and a mismatched certificate is named", async () => {
    const { port, env } = await tlsFront();
    expect(await writeInChild(`rediss://127.0.0.1:${port}`, { env })).toContain("for another host");
  });

  test("an untrusted certificate is named", async () => {
    expect(await writeInChild(`rediss://localhost:${(await tlsFront()).port}`)).toContain("not trusted");
  });

  test("a URL without TLS is pointed to rediss://", async () => {
    expect(await writeInChild((await tlsFront()).url)).toContain("rediss://");
  });
});
