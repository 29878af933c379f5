// What a connection stores, and how it hands that out.
import { expect, test, vi } from "vitest";
import { authorize } from "../support/grants";
import { failed, logged, setUp } from "./connection-setup";
import { ADMIN, clock, expectToWork, hub, refreshes, vaultOn } from "./vault-setup";

// Never regenerate this. Records like it are in people's databases.
const RECORD_V1 =
  "c1.eyJhbGciOiJkaXIiLCJlbmMiOiJBMjU2Q0JDLUhTNTEyIiwia2lkIjoiRFRfTi0tOGVucnBaajRLVXFxcGFvZlVla05MMnNqRDJ2TnNPZkV0dTk4WnRjc1I4b3Z4Z3docXAtaElaMTZvcmt3VUNYYXJKel95aHNYY2wwQWF3MFEifQ..rEaJwKwKJlmtwT_CmkfO7w.VZkQcZpV79uHLv-OCwsVKt4lecQ0nWsvKbpW15ZyAqa2jlgrujHVzGgjx7cDhqQU8kFZMTzoQXeJ2bYtc5H7ZbmL6uJISvGMGt9SO6RoWnbGGAXpH06NAj_5HTQybDT8btiWVG5B6jSZmzg6fdGGdn5F8-YiFDdE0pfUOdA2tIaeg_1rxGKgnbRwDb8q2Sap6ErASW6i_mCmuk2DiUs7Q-owXJ55GBiIIhkNU3qdwn4cjJuqQwK0PKC-e2HwZ8__Kiki7lxcVW93smv-Iz55TRFCcFmgLIjubGvEGsWlhH9wItq8pAR4RX5YADMTgnH0BXJBGj3n-WH5MD7ZkqXkLilHwgO_jRyvmFaQeeEyQyVaYcQQWTvpGK2bar8hy6c4t090H-IccZw4Hj53hnvyQwYxLe3etRCA37VXtDyO3-zbRaDtjfGlyiHm0To3hm2swbJ63nwGcqbFDzifDLYzaTY17ZjPou8txQY3sVh-3KY.OICZB8uQmqg--P1UPpLWlSzIE1GCXBaq3O6LFu8JSI8";

test("a record of version 1 opens, under its own user's id alone", async () => {
  const { connection, storage } = setUp({ client: { issuer: "http://127.0.0.1:1" } });
  storage.rows.set("7", RECORD_V1).set("8", RECORD_V1);
  vi.spyOn(Date, "now").mockReturnValue(1_790_000_000_000);
  const scopes = ["openid", "profile"];
  expect(await connection.get(7)).toEqual({
    accessToken: "frozen-access",
    hubUrl: "http://127.0.0.1:1",
    scopes,
    expiresAt: 1_790_028_799_000,
  });
  expect(await connection.status("7")).toEqual({
    state: "active",
    scopes,
    hubId: "0123456789abcdef01234567",
    handle: "frozen",
  });
  await expect(connection.get(8n)).rejects.toMatchObject({ code: "wrong_secret" });
});

test("in one table with equal ids, a vault and a connection neither open, replace nor delete each other's record", async () => {
  const { connection, browser, storage } = setUp({ userId: () => ADMIN });
  const [vault, account] = [vaultOn(storage), await authorize(hub.url, "admin")];
  async function expectKeptFrom(other, version) {
    const value = storage.rows.get(ADMIN);
    for (const method of ["get", "status", "delete"])
      await expect(other[method](ADMIN)).rejects.toThrow("a table of its own");
    storage.rows.set(ADMIN, version + value.slice(3));
    await expect(other.get(ADMIN)).rejects.toMatchObject({ code: "wrong_secret" });
    storage.rows.set(ADMIN, value);
  }
  await vault.save(account);
  await expectKeptFrom(connection, "c1.");
  expect(await browser.connect()).toBe(failed("misconfigured"));
  await expectToWork(await vault.get(ADMIN));

  await vault.delete(ADMIN);
  await browser.connect();
  await expectKeptFrom(vault, "v1.");
  await expect(vault.save(account)).rejects.toThrow("a table of its own");
  await expectToWork(await connection.get(ADMIN));
});

test("two processes share one refresh, which keeps the account, and a revoked grant ends", async () => {
  const { connection, browser, storage } = setUp();
  await browser.connect();
  clock()(9 * 3600);
  const tokens = await Promise.all([connection, setUp({ storage }).connection].map(({ get }) => get("ada")));
  expect([tokens[0], refreshes()]).toEqual([tokens[1], 1]);
  await hub.revoke("admin");
  await expect(connection.get("ada", { rejected: tokens[0].accessToken })).rejects.toMatchObject({
    code: "not_granted",
  });
  expect(await connection.status("ada")).toMatchObject({ state: "ended", handle: "admin-alpaca" });
  await connection.delete("ada");
  await expect(connection.get("ada")).rejects.toThrow("has not connected");
});

test.each(["expires", "is rejected"])(
  "if the Hub gives no refresh token, a connection lasts until its token %s",
  async (end) => {
    hub.state.refreshTokens = false;
    const { connection, browser } = setUp();
    await browser.connect();
    const token = await connection.get("ada");
    await expectToWork(token);
    if (end === "expires") clock()(9 * 3600);
    else await connection.get("ada", { rejected: token.accessToken }).catch(() => {});
    expect((await connection.status("ada")).state).toBe("ended");
    await expect(connection.get("ada")).rejects.toMatchObject({ code: "not_granted" });
    expect(refreshes()).toBe(0);
  },
);

test.each([
  ["a secret that is lost", { secret: "a-secret-that-has-since-replaced-it" }, "another secret"],
  ["another Hub", { client: { issuer: "http://127.0.0.1:1" } }, "AUTH_HUGGINGFACE_ISSUER"],
])("a record from %s counts as ended, and the log says why", async (_, options, advice) => {
  const { browser, storage } = setUp();
  await browser.connect();
  expect(await setUp({ storage, ...options }).connection.status("ada")).toEqual({
    state: "ended",
    scopes: [],
  });
  expect(logged.join()).toContain(advice);
});

test("connecting again replaces a record from a secret that is lost", async () => {
  const { browser, storage } = setUp({ secret: "a-secret-that-has-since-been-lost" });
  await browser.connect();
  const later = setUp({ storage });
  expect(await later.browser.connect()).toBe("/settings");
  await expectToWork(await later.connection.get("ada"));
});

test("an id that many users would share is refused", async () => {
  const { connection, browser } = setUp();
  for (const id of [{ id: 1 }, true, Number.NaN, 2 ** 60, "undefined", "[object Object]"]) {
    browser.user = id;
    await expect(browser.post("connect")).rejects.toThrow("names one user");
  }
  await expect(connection.get(undefined)).rejects.toThrow("names one user");
  browser.user = 0;
  await browser.connect();
  expect((await connection.status("0")).state).toBe("active");
});
