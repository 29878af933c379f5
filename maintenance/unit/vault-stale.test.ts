// Storages whose reads are out of date. Their swaps are always true to the rows.
import { expect, test } from "vitest";
import { authorize } from "../support/grants";
import { ADMIN, expectToWork, granted, hub, refreshes, vaultOn } from "./vault-setup";

/** Repeats its first answer, as Next.js does for a GET in one render. */
function inOneRender(storage) {
  let answer = null;
  return { ...storage, get: (key) => (answer ??= storage.get(key)) };
}

/** Answers its next `reads` reads with the rows as they are now. */
function lagging(storage, reads) {
  const rows = new Map(storage.rows);
  return { ...storage, get: async (key) => (reads-- > 0 ? rows.get(key) : storage.get(key)) };
}

test("a render that repeats its first read refreshes once, however often it asks, and keeps the grant", async () => {
  const { storage, vault } = await granted();
  const page = vaultOn(inOneRender(storage));
  const tokens = [...(await Promise.all([page.get(ADMIN), page.get(ADMIN)])), await page.get(ADMIN)];
  expect(tokens).toEqual(Array(3).fill(await vault.get(ADMIN)));
  expect(refreshes()).toBe(1);
  await expectToWork(await vault.get(ADMIN, { rejected: tokens[0].accessToken }));
});

test("a render that can never see the end of another process's refresh says so, and harms nothing", async () => {
  const { storage, vault } = await granted();
  const page = inOneRender(storage);
  let answer = () => {};
  hub.state.faults.push({ on: "refresh_token", after: new Promise((resolve) => (answer = resolve)) });
  const holder = vault.get(ADMIN);
  await expect.poll(refreshes).toBe(1);
  // The holder finishes once the render has begun to wait for it.
  storage.after = answer;
  await expect(vaultOn(page).get(ADMIN)).rejects.toMatchObject({
    code: "storage_failed",
    message: expect.stringContaining("pass it a `signal`"),
  });
  expect([await vault.get(ADMIN), refreshes()]).toEqual([await holder, 1]);
});

test("with a driver that counts only changed rows, a caller waits for a slow refresh", async () => {
  const { storage, vault } = await granted();
  let [answer, reads] = [() => {}, 0];
  hub.state.faults.push({ on: "refresh_token", after: new Promise((resolve) => (answer = resolve)) });
  const holder = vault.get(ADMIN);
  await expect.poll(refreshes).toBe(1);
  const waiter = vaultOn({
    swap: async (key, expected, next) => expected !== next && storage.swap(key, expected, next),
    get(key) {
      // More reads than a caller makes before it gives up on a storage that is out of date.
      if (++reads > 26) answer();
      return storage.get(key);
    },
  });
  const token = await waiter.get(ADMIN).finally(answer);
  expect([token, refreshes()]).toEqual([await holder, 1]);
});

test("a replica that lags behind another process's refresh causes no second one", async () => {
  const { storage, vault } = await granted();
  hub.state.faults.push({ status: 503, times: 1 });
  // The replica still shows this failure after the refresh that follows it.
  await expect(vault.get(ADMIN)).rejects.toMatchObject({ code: "unreachable" });
  const replica = vaultOn(lagging(storage, 4));
  const token = await vault.get(ADMIN);
  expect([await replica.get(ADMIN), refreshes()]).toEqual([token, 2]);
});

test("a replica that does not show a grant yet stops neither a delete nor a save", async () => {
  const { storage, vault, account } = await granted(3600);
  await vault.delete(ADMIN);
  const [first, second] = [lagging(storage, 2), lagging(storage, 2)].map((replica) => vaultOn(replica));
  await vault.save(account);
  await first.delete(ADMIN);
  expect(storage.rows.size).toBe(0);

  await vault.save(account);
  const newer = await authorize(hub.url, "admin");
  await second.save(newer);
  expect((await vault.get(ADMIN)).accessToken).toBe(newer.access_token);
});

test("a delete of no grant that is cut off halfway leaves no grant", async () => {
  const { storage, vault, account } = await granted(3600);
  await vault.delete(ADMIN);
  storage.before = (method) => {
    if (method === "swap" && storage.rows.size > 0) throw new Error("down");
  };
  await expect(vault.delete(ADMIN)).rejects.toMatchObject({ code: "storage_failed" });
  storage.before = () => {};
  expect(await vault.status(ADMIN)).toEqual({ state: "none", scopes: [] });
  await vault.save(account);
  await expectToWork(await vault.get(ADMIN));
});

test("a delete whose write fails says so, also when a replica hides the grant", async () => {
  const vault = vaultOn({ get: async () => undefined, swap: () => Promise.reject(new Error("down")) });
  await expect(vault.delete(ADMIN)).rejects.toMatchObject({ code: "storage_failed" });
});
