import { inspect } from "node:util";
import { decode, encode } from "@auth/core/jwt";
import { expect, test, vi } from "vitest";
import { createTokenVault, HuggingFace } from "@/lib/huggingface";
import { APPS } from "@/sandbox/apps";
import { authorize, clientOf } from "../support/grants";
import { ADMIN, expectToWork, granted, hub, memoryStorage, refreshes, SECRET, vaultOn } from "./vault-setup";

const NEW_SECRET = "another-secret-that-only-tests-use";
// Never regenerate these. Records like them are in people's databases.
const RECORD_V1 =
  "v1.eyJhbGciOiJkaXIiLCJlbmMiOiJBMjU2Q0JDLUhTNTEyIiwia2lkIjoiNzJQUHplTjd6ZGo0QVJranVTdUQ0Rl9jX05UNE1qU084SEtZSS1hSmx0YUN5azJWY1EzX084MG1iODBfUHNsM09jNkg4SXlKdGFNOU5NWW5vY001WEEifQ..piHz8GolHcRq9cXBKX253Q.C13Ej5HfIwRD9GDMQlKe8zo4h31SBx8asUISi_HKOhcqLi2cV7pDpm5UGsEAOUu9PpRFb3dVMgIevkNgvIbHW-wmUxyqA9JDhT1Q6k_VQ9jK4LlfavQnECi_xEKXruZ4SzmmmZWMuGi6iQ98S3T3Hr35zyc24JF5IvjnJe7oxN1FLOqPBFrIXB9gDrI9Mc7bmjC6Py-Wse7zeNpstTJ4EOpjd3EIMfmD9JcX5VpAyWUrozv4PkjT8TcoD7bNpzSbjsH7E_32LiR1fPtrBsPUrHaFh1dazIzUJ_IeQtt-njMSRh0PzN1tPpLooIKHbC_-GgL0rcvEvJyFzJmk2vped-ab1NSAQvqx3i3aZfSlH3Egh57jlbks0bvqkOEF2EnCPosfpOcF0co_GrOqBN-vHF97GpVWDH5dsqNmObrjIGw.CMUGtqd62J4ZTKSyv7ZV-kusJY8O-AGlGYjUiJ6zRk0";
const REFUSED_V1 =
  "v1.eyJhbGciOiJkaXIiLCJlbmMiOiJBMjU2Q0JDLUhTNTEyIiwia2lkIjoiNzJQUHplTjd6ZGo0QVJranVTdUQ0Rl9jX05UNE1qU084SEtZSS1hSmx0YUN5azJWY1EzX084MG1iODBfUHNsM09jNkg4SXlKdGFNOU5NWW5vY001WEEifQ..1zwWRCbnOD70JDS7QNwmVQ.KkEkc1e57EQexnE7PdpkEh0cTRAdbaMicXO_h0q8QPbn4e_Mj2jShOuchFh3D43x1iU_jj91KhMCBFoh-ykIaWW0G_sxUUbDZqv4aPGSWpJ6eatbsIQ9oNsQbYChghSTTQvWhcZC4-DhGmRRn9-u7jU7eBgtnjr2_f3H3Y1pLUgqUg8d2SiH3ahRE_5mjykg_WtVyii5TbuQAgnuEMG3J-SVXPv3bO5-nHbZ41C1I7zUSfloeB0-5oXX9qm_QlI1FZtQyyg6LbaBcSptVkRw7Aatw6FYbry02f0uuShsHcg9aAyla4eXt9WqvOiz7TuZY3CP8Dcr1rF0GZFcnruAlxKapJZulYajXCvS63yHdgb6OjRk-B-ADd9WIJbenpMDojo4DvsvLKtNW1M29I_KLrgnJT0wAURRpd5ljMpAnjPMRDTJoRxsEeY6Y5xJW7zN17jep9rhx_IsBMi9UwIdQP2K2XxywKvDe2q6jlsDIuw.aSHupyLj3eh38JU0oOVvAaRx_ol2LRmBMBoEah_CX4o";
const LEFT_ORG_V1 =
  "v1.eyJhbGciOiJkaXIiLCJlbmMiOiJBMjU2Q0JDLUhTNTEyIiwia2lkIjoiNzJQUHplTjd6ZGo0QVJranVTdUQ0Rl9jX05UNE1qU084SEtZSS1hSmx0YUN5azJWY1EzX084MG1iODBfUHNsM09jNkg4SXlKdGFNOU5NWW5vY001WEEifQ..avJjPRknlF2JgQ83vpbgkA.vzF7IJDE5hvGmpY5KSsOh9-4K29ARgJpm_-ouPzhP94ZspV00vhitZplkd-xHiKbcyrHszdR_CzS2Mf7LAL0Td4PFoinL-ePTFr39--Ojb5aav5nWnm9ixU7_q5G6ObeS4-8fB4FhHEsGXFr5g9gyxThE7hL-hYvutygs065P2s86-CymWe8dKmja9HSJqiv8yxlhZaVICMdL5bQmP34BhLQ60Z0Cg8abuydt7Zg95atkjeu0Pw2gric-erJYsVWy36eJ3ZH89jCI4WAdGPFLAkj_bkQME0-uTZcnk-rcR8iIhhH3fwFF5T9FmVCSNOSMKnmNmmidwnJ30WI9khwsLGAxvHi5rkTG0HD2wuriith7xl9_q7S229wL73iMTyGiu-ATeT9NPWgrvi8QP8xQHBtuTks4IA-B6-JrE1SPWRRPhu7rd1f81iwQCrYzk9Vk5QwxyWt1kOMnIkd2k66GCjv0PLbdssReu0OaNeKqty6aXyfD5HNPJwrsk9cA7mHmWriZoIY_CNbkYG3LM2voJlXCQsVLPc2JClZ1XW9il31kwxW6bXVA9Uy5JHsc8Og.JKxW-PJ944qJne-_6mnWU0pclksdjYOG-PomYGITPYU";

test("a record of version 1 opens, and has not expired after a century", async () => {
  const userId = "0123456789abcdef01234567";
  const storage = memoryStorage();
  storage.rows.set(userId, RECORD_V1);
  const now = vi.spyOn(Date, "now").mockReturnValue(1_790_000_000_000);
  const provider = HuggingFace({ issuer: "http://127.0.0.1:1", clientId: "other" });
  const send = vi.fn(async () => Response.json({ access_token: "next" }));
  provider.hub.client.fetch = send;
  const vault = createTokenVault({ provider, storage, secret: SECRET });
  expect(await vault.get(userId)).toEqual({
    accessToken: "frozen-access",
    hubUrl: "http://127.0.0.1:1",
    scopes: ["openid", "write-repos"],
    expiresAt: 1_790_028_799_000,
  });
  now.mockRestore();
  vi.useFakeTimers({ toFake: ["Date"] });
  // The second round opens a record that today's code wrote.
  for (const year of ["2030", "2130"]) {
    vi.setSystemTime(new Date(year));
    expect(await vault.get(userId).finally(() => year === "2130" && vi.useRealTimers())).toMatchObject({
      accessToken: "next",
    });
  }
  expect(String(send.mock.calls[0][1].body)).toContain(
    "refresh_token=frozen-refresh&client_id=frozen-client",
  );
});

test("records of version 1 that have ended open as ended, with the fields of version 0.3 or of today", async () => {
  const userId = "0123456789abcdef01234567";
  const storage = memoryStorage();
  const vault = vaultOn(storage, { issuer: "http://127.0.0.1:1" });
  vi.spyOn(Date, "now").mockReturnValue(1_790_000_000_000);
  for (const record of [REFUSED_V1, LEFT_ORG_V1]) {
    storage.rows.set(userId, record);
    expect(await vault.status(userId)).toEqual({ state: "ended", scopes: ["openid", "write-repos"] });
  }
  await expect(vault.get(userId)).rejects.toThrow("as a member");
});

test("a saved grant is encrypted, is returned without a call to the Hub, and is gone after a delete", async () => {
  const { vault, storage, account } = await granted(3600);
  const stored = storage.rows.get(ADMIN);
  expect(stored + stored.split(".").map((part) => Buffer.from(part, "base64url"))).not.toContain("hf_oauth");
  hub.state.requests = [];
  expect(await vault.get(ADMIN)).toEqual({
    accessToken: account.access_token,
    hubUrl: hub.url,
    scopes: ["openid", "write-repos"],
    expiresAt: expect.any(Number),
  });
  expect(hub.seen()).toEqual([]);
  await vault.delete(ADMIN);
  await vault.delete(ADMIN);
  expect(storage.rows.size).toBe(0);
  await expect(vault.get(ADMIN)).rejects.toMatchObject({ code: "not_granted" });
});

test("save skips other providers, explains a missing refresh token, and believes expires_at", async () => {
  const { vault, storage, account } = await granted();
  const stored = storage.rows.get(ADMIN);
  for (const other of [null, undefined, { ...account, provider: "github" }]) await vault.save(other);
  await expect(vault.save({ ...account, refresh_token: undefined })).rejects.toMatchObject({
    code: "no_refresh_token",
    message: expect.stringMatching(/Hub sent none.*createAuth.*offline/),
  });
  expect([...storage.rows]).toEqual([[ADMIN, stored]]);
  await vault.save({ ...account, expires_at: Math.floor(Date.now() / 1000) - 5 });
  await expectToWork(await vault.get(ADMIN));
  expect(refreshes()).toBe(1);
});

test("a narrower grant replaces the earlier one with a warning, and a wider one without", async () => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  const { vault } = await granted();
  await vault.save(await authorize(hub.url, "admin", "openid manage-repos"));
  await vault.save(await authorize(hub.url, "admin", "openid profile"));
  expect((await vault.get(ADMIN)).scopes).toEqual(["openid", "profile"]);
  expect(warn.mock.calls.filter(([line]) => line.startsWith("vault"))).toEqual([
    [expect.stringContaining("lacks manage-repos,")],
  ]);
});

test("a record that cannot be used is named for why, and stays as it is", async () => {
  const { vault, storage } = await granted();
  const stored = storage.rows.get(ADMIN);
  for (const [reader, key, value, code] of [
    [vaultOn(storage, { secret: NEW_SECRET }), ADMIN, stored, "wrong_secret"],
    [vault, hub.state.accounts.writer.id, stored, "wrong_secret"],
    [vault, ADMIN, stored.replace("v1.", "v2."), "unreadable"],
    [vault, ADMIN, stored.slice(0, 255), "unreadable"],
    [vault, ADMIN, `${stored.slice(0, -8)}AAAAAAAA`, "unreadable"],
    [vault, ADMIN, "v1.", "unreadable"],
    [vaultOn(storage, { issuer: hub.company.url }), ADMIN, stored, "wrong_issuer"],
  ]) {
    storage.rows.set(key, value);
    await expect(reader.get(key)).rejects.toMatchObject({ code });
    expect(storage.rows.get(key)).toBe(value);
  }
  expect(refreshes()).toBe(0);
});

test("another Hub's account is not saved", async () => {
  const vault = vaultOn(memoryStorage(), { issuer: hub.company.url });
  await expect(vault.save(await authorize(hub.url, "admin"))).rejects.toMatchObject({ code: "wrong_issuer" });
});

test.each([3600, 30])(
  "a record with %i seconds left moves to a new secret when it is used",
  async (seconds) => {
    const { storage } = await granted(seconds);
    await vaultOn(storage, { secret: [NEW_SECRET, undefined, SECRET] }).get(ADMIN);
    await expectToWork(await vaultOn(storage, { secret: NEW_SECRET }).get(ADMIN));
  },
);

test("a record that cannot be moved to a new secret still gives its token, with a warning", async () => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  const { storage } = await granted(3600);
  storage.before = (method) => {
    if (method === "swap") throw Object.assign(new Error("read-only"), { code: "25006" });
  };
  await expectToWork(await vaultOn(storage, { secret: [NEW_SECRET, SECRET] }).get(ADMIN));
  expect(warn.mock.calls).toEqual([
    [expect.stringMatching(RegExp(`${ADMIN}.*Keep the earlier secret.*25006`))],
  ]);
});

test("an ended grant moves to a new secret too, so that its status can still be read", async () => {
  const { vault, storage } = await granted();
  await hub.revoke("admin");
  for (const reader of [vault, vaultOn(storage, { secret: [NEW_SECRET, SECRET] })])
    await expect(reader.get(ADMIN)).rejects.toMatchObject({ code: "not_granted" });
  expect(await vaultOn(storage, { secret: NEW_SECRET }).status(ADMIN)).toMatchObject({ state: "ended" });
});

test("a column that cuts a record off without an error is named, when it is saved and when it is read", async () => {
  const { vault, storage, account } = await granted();
  storage.after = () => storage.rows.set(ADMIN, storage.rows.get(ADMIN).slice(0, 255));
  for (const call of [() => vault.save(account), () => vault.get(ADMIN)])
    await expect(call()).rejects.toThrow("column is too short");
});

test("a Hub account that is skipped for its provider's id is warned of, and another provider's is not", async () => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  const { vault, account } = await granted();
  await vault.save({ provider: "github", providerAccountId: "1", access_token: "gho_1" });
  await vault.save({ ...account, provider: "hf" });
  expect(warn.mock.calls).toEqual([[expect.stringMatching(/"hf" and the vault's is "huggingface"/)]]);
});

test("the secret is read from the environment when it is used, and an unfit one is named", async () => {
  const { storage, account } = await granted(3600);
  vi.stubEnv("NEXTAUTH_SECRET", "");
  vi.stubEnv("AUTH_SECRET", "");
  const vault = createTokenVault({ provider: HuggingFace(clientOf(hub.url)), storage });
  await expect(vault.save(account)).rejects.toThrow("AUTH_SECRET is not set");
  vi.stubEnv("AUTH_SECRET", NEW_SECRET);
  vi.stubEnv("AUTH_SECRET_2", "tiny");
  await expect(vault.get(ADMIN)).rejects.toMatchObject({
    code: "misconfigured",
    message: expect.stringContaining("AUTH_SECRET_2 is under 16"),
  });
  vi.stubEnv("AUTH_SECRET_2", SECRET);
  await expectToWork(await vault.get(ADMIN));
});

test("a grant is refreshed as the client that it belongs to, without another client's secret", async () => {
  const storage = memoryStorage();
  const client = { clientId: APPS.public.AUTH_HUGGINGFACE_ID };
  const vault = vaultOn(storage);
  await vault.save({ ...(await authorize(hub.url, "admin", "openid", client)), expires_in: 1 });
  await expectToWork(await vault.get(ADMIN));
  const [{ params, headers }] = hub.seen("refresh_token");
  expect([params.client_id, headers.authorization]).toEqual([client.clientId, undefined]);
});

test("a storage's error gives its code and nothing that it quotes", async () => {
  const { vault, storage, account } = await granted();
  const cause = Object.assign(new Error("postgres://app:hunter2@db"), { code: "ECONNREFUSED" });
  for (const method of ["get", "swap"]) {
    storage.before = (called) => {
      if (called === method)
        throw Object.assign(new Error("params: hunter2", { cause }), { code: "is hunter2" });
    };
    for (const call of [() => vault.get(ADMIN), () => vault.save(account), () => vault.delete(ADMIN)]) {
      const error = await call().catch((error) => error);
      expect(error).toMatchObject({
        code: "storage_failed",
        message: expect.stringContaining(`${method}() threw ECONNREFUSED`),
      });
      expect(inspect(error)).not.toContain("hunter2");
    }
  }
  expect(refreshes()).toBe(0);
});

test("mistakes in the wiring are errors, and none of them loops", async () => {
  const { vault, storage, account } = await granted();
  expect(() => createTokenVault({ provider: HuggingFace, storage })).toThrow("HuggingFace() returned");
  expect(() => vaultOn(new Map())).toThrow("get() and swap()");
  for (const call of [vault.get, vault.delete]) await expect(call(undefined)).rejects.toThrow("Hub id");
  await expect(vaultOn({ ...storage, get: async () => null }).get(ADMIN)).rejects.toMatchObject({
    code: "not_granted",
  });
  const stuck = vaultOn({ ...storage, swap: async () => {} });
  for (const { reason } of await Promise.allSettled([
    stuck.get(ADMIN),
    stuck.save(account),
    stuck.delete(ADMIN),
  ]))
    expect(reason.message).toContain("keeps returning false");
});

test("a record under a secret that is refused now opens, and moves, with that secret later in the list", async () => {
  const { storage, vault } = await granted(3600);
  const comment = "# required in production";
  const { grant } = await decode({
    token: storage.rows.get(ADMIN).slice(3),
    secret: SECRET,
    salt: `huggingface-vault.v1.${ADMIN}`,
  });
  storage.rows.set(
    ADMIN,
    `v1.${await encode({ token: { grant }, secret: comment, salt: `huggingface-vault.v1.${ADMIN}` })}`,
  );
  await expect(vaultOn(storage, { secret: [comment] }).get(ADMIN)).rejects.toThrow("only a comment");
  await vaultOn(storage, { secret: [SECRET, comment] }).get(ADMIN);
  await expectToWork(await vault.get(ADMIN));
});
