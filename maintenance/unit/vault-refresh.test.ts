import { expect, onTestFinished, test, vi } from "vitest";
import { authorize } from "../support/grants";
import { ADMIN, clock, expectToWork, granted, hub, refreshes, vaultOn } from "./vault-setup";

const many = (vault) => Array.from({ length: 8 }, () => vault.get(ADMIN));
const until = (check) => vi.waitUntil(check, { interval: 5, timeout: 10_000 });
const down = () => {
  throw new Error("down");
};

/** Holds the next refresh `before` or `after` the Hub does its work. Returns the function that lets it go on. */
function holdRefresh(when, fault = {}) {
  let release = () => {};
  hub.state.faults.push({
    on: "refresh_token",
    times: 1,
    [when]: new Promise((go) => (release = go)),
    ...fault,
  });
  return release;
}

/** Resolves after `count` more reads of the storage. */
function reads(storage, count) {
  return new Promise(
    (resolve) => (storage.before = (method) => void (method === "get" && --count === 0 && resolve())),
  );
}

test.each([
  [59, 1],
  [70, 0],
])(
  "a token with %i seconds left takes %i refreshes, and the grant goes on through the next",
  async (seconds, count) => {
    const advance = clock();
    const { vault } = await granted(seconds);
    expect((await vault.get(ADMIN)).expiresAt).toBeGreaterThan(Date.now() + 60_000);
    expect(refreshes()).toBe(count);
    advance(9 * 3600);
    await expectToWork(await vault.get(ADMIN));
    expect(refreshes()).toBe(count + 1);
  },
);

test("a long-lived token is refreshed early, in case clocks differ, but an outage does not cost its last minutes", async () => {
  const advance = clock();
  const { vault, account } = await granted(3600);
  advance(3600 - 200);
  hub.state.faults.push({ status: 503, times: 1 });
  expect((await vault.get(ADMIN)).accessToken).toBe(account.access_token);
  expect((await vault.get(ADMIN)).accessToken).not.toBe(account.access_token);
});

test("a caller whose token is still good does not wait for another's refresh", async () => {
  const advance = clock();
  const { vault, storage, account } = await granted(3600);
  advance(3600 - 200);
  const release = holdRefresh("after");
  const holder = vault.get(ADMIN);
  await until(() => refreshes() === 1);
  expect((await vaultOn(storage).get(ADMIN)).accessToken).toBe(account.access_token);
  release();
  expect([(await holder).accessToken === account.access_token, refreshes()]).toEqual([false, 1]);
});

test.each([28_800, 20])(
  "callers share one refresh when the Hub's tokens live for %i seconds",
  async (seconds) => {
    const { vault } = await granted();
    hub.state.tokenSeconds = seconds;
    const tokens = await Promise.all(many(vault));
    expect([refreshes(), new Set(tokens.map(({ accessToken }) => accessToken)).size]).toEqual([1, 1]);
    await expectToWork(tokens[0]);
  },
);

test.each([
  [{ status: 503 }, { code: "unreachable" }],
  [{ drop: true }, { code: "unreachable" }],
  [
    { status: 429, headers: { "retry-after": "7" } },
    { code: "rate_limited", retryAfter: 7 },
  ],
  [{ status: 400, body: { error: "invalid_client" } }, { code: "invalid_client" }],
])("callers share the failure %j, and the grant is kept", async (fault, error) => {
  const advance = clock();
  const { vault } = await granted();
  hub.state.faults.push({ ...fault, times: 1 });
  for (const { reason } of await Promise.allSettled(many(vault)))
    expect(reason).toMatchObject({ name: "HubError", ...error });
  expect(refreshes()).toBe(1);
  advance(8);
  await expectToWork(await vault.get(ADMIN));
});

test("a revoked grant is not_granted until the user allows the job again", async () => {
  const { vault } = await granted();
  await hub.revoke("admin");
  for (const { reason } of await Promise.allSettled(many(vault))) expect(reason.code).toBe("not_granted");
  expect(refreshes()).toBe(1);
  await vault.save(await authorize(hub.url, "admin"));
  await expectToWork(await vault.get(ADMIN));
});

test("if a later authorization ends the grant, the error says that it may have", async () => {
  hub.state.endsEarlierGrants = true;
  const { vault } = await granted();
  await authorize(hub.url, "admin", "openid profile");
  await expect(vault.get(ADMIN)).rejects.toMatchObject({
    code: "not_granted",
    message: expect.stringContaining("a later authorization ended it"),
  });
});

test.each([{}, { status: 503 }])(
  "a delete or a save during a refresh wins, with the fault %j",
  async (fault) => {
    const { vault, storage, account } = await granted();
    let release = holdRefresh("after", fault);
    const deleted = vault.get(ADMIN);
    await until(() => refreshes() === 1);
    await vault.delete(ADMIN);
    release();
    await expect(deleted).rejects.toMatchObject({ code: "not_granted" });
    expect(storage.rows.size).toBe(0);

    await vault.save({ ...(await authorize(hub.url, "admin")), expires_in: 1 });
    release = holdRefresh("after", fault);
    const replaced = vault.get(ADMIN);
    await until(() => refreshes() === 2);
    await vault.save(account);
    release();
    expect((await replaced).accessToken).toBe(account.access_token);
    expect((await vault.get(ADMIN)).accessToken).toBe(account.access_token);
  },
);

test("a caller whose clock is an hour ahead still waits for the holder", async () => {
  const advance = clock();
  const { vault, storage } = await granted();
  const release = holdRefresh("after");
  const holder = vault.get(ADMIN);
  await until(() => refreshes() === 1);
  advance(3600, { elapsed: false });
  const waiter = vault.get(ADMIN);
  await reads(storage, 2);
  release();
  expect([(await waiter).accessToken, refreshes()]).toEqual([(await holder).accessToken, 1]);
});

/** Starts a refresh that hangs, and a second caller that waits until it takes the lock over. */
async function takeOver(when, { clockSeconds = 0, waitSeconds = 41 } = {}) {
  const advance = clock();
  const { vault, storage } = await granted(-7200);
  const release = holdRefresh(when);
  const holder = vault.get(ADMIN);
  await until(() => refreshes() === 1);
  advance(clockSeconds, { elapsed: false });
  const taker = vault.get(ADMIN);
  await reads(storage, 2);
  advance(waitSeconds);
  return { vault, holder, taker, release };
}

test.each([
  { clockSeconds: -3600, waitSeconds: 41 },
  { clockSeconds: 3600, waitSeconds: 6 },
])("a dead holder's lock is taken over (%j), and its late refusal harms nothing", async (times) => {
  const { holder, taker, release } = await takeOver("before", times);
  const token = await taker;
  await expectToWork(token);
  release();
  expect(await holder).toEqual(token);
});

test("a holder that lost its lock after spending the token still stores the next", async () => {
  const { vault, holder, taker, release } = await takeOver("after");
  await expect(taker).rejects.toMatchObject({ code: "not_granted" });
  release();
  await expectToWork(await holder);
  expect([await vault.get(ADMIN), refreshes()]).toEqual([await holder, 2]);
});

test("writes that are made, but whose answers are lost, count as made", async () => {
  const { vault, storage } = await granted();
  storage.after = down;
  const token = await vault.get(ADMIN);
  expect([await vault.get(ADMIN), refreshes()]).toEqual([token, 1]);
});

test("new tokens outlast an outage of the storage that is longer than the caller waits", async () => {
  const { vault, storage } = await granted();
  const release = holdRefresh("after");
  const failed = vault.get(ADMIN).catch((error) => error);
  await until(() => refreshes() === 1);
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"], shouldAdvanceTime: true });
  onTestFinished(() => vi.useRealTimers());
  await new Promise((resolve) => {
    storage.before = () => down(resolve());
    release();
  });
  await vi.advanceTimersByTimeAsync(31_000);
  expect(await failed).toMatchObject({
    code: "storage_failed",
    message: expect.stringMatching(/keeps trying.*storage\.get\(\) threw/),
  });
  storage.before = () => {};
  await vi.advanceTimersByTimeAsync(1000);
  await expectToWork(await vaultOn(storage).get(ADMIN));
  expect(refreshes()).toBe(1);
});

test("an answer that comes after the caller gave up is stored, and its token is not sent again meanwhile", async () => {
  const { vault, storage } = await granted();
  const release = holdRefresh("after");
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"], shouldAdvanceTime: true });
  onTestFinished(() => vi.useRealTimers());
  const failed = vault.get(ADMIN).catch((error) => error);
  await until(() => refreshes() === 1);
  await vi.advanceTimersByTimeAsync(31_000);
  expect(await failed).toMatchObject({ code: "timeout" });
  await expect(vault.get(ADMIN)).rejects.toMatchObject({ code: "timeout" });
  // Next.js gives the pages and the routes of one process a copy of the module each.
  vi.resetModules();
  const otherBundle = await import("../../lib/huggingface");
  const other = vaultOn(storage, { create: otherBundle.createTokenVault });
  await expect(other.get(ADMIN)).rejects.toMatchObject({ code: "timeout" });
  const waiting = storage.rows.get(ADMIN);
  release();
  await until(() => storage.rows.get(ADMIN) !== waiting);
  await expectToWork(await vaultOn(storage).get(ADMIN));
  expect(refreshes()).toBe(1);
});
