// How the vault finds out that a grant has ended, and what it does then.
import { describe, expect, test, vi } from "vitest";
import { LABS } from "@/sandbox/accounts";
import { authorize } from "../support/grants";
import { ADMIN, clock, expectToWork, granted, hub, memoryStorage, refreshes, vaultOn } from "./vault-setup";

const NOT_GRANTED = { code: "not_granted" };
const stateOf = async (vault) => (await vault.status(ADMIN)).state;

test("status follows a grant from none to ended and back, and never asks the Hub", async () => {
  const { vault } = await granted();
  await hub.revoke("admin");
  hub.state.requests = [];
  expect(await vault.status(ADMIN)).toEqual({ state: "active", scopes: ["openid", "write-repos"] });
  expect(await vault.status("someone-else")).toEqual({ state: "none", scopes: [] });
  expect(hub.seen()).toEqual([]);
  hub.state.faults.push({ status: 503, times: 1 });
  for (const [code, state] of [
    ["unreachable", "active"],
    ["not_granted", "ended"],
  ]) {
    await expect(vault.get(ADMIN)).rejects.toMatchObject({ code });
    expect(await stateOf(vault)).toBe(state);
  }
  await vault.save(await authorize(hub.url, "admin"));
  expect(await stateOf(vault)).toBe("active");
});

test("a refused grant is sent again only after five minutes, by any process, and may then work", async () => {
  const advance = clock();
  const { storage, vault } = await granted();
  hub.state.faults.push({ on: "refresh_token", times: 1, status: 400, body: { error: "invalid_grant" } });
  for (let call = 0; call < 20; call++) {
    await expect(vaultOn(storage).get(ADMIN)).rejects.toMatchObject(NOT_GRANTED);
    advance(14);
  }
  expect(refreshes()).toBe(1);
  advance(21);
  await expectToWork(await vault.get(ADMIN));
  expect(await stateOf(vault)).toBe("active");
});

test("a worker with a wrong secret backs off, and neither ends the grant nor holds up the others", async () => {
  clock({ stopped: true });
  const { storage, vault } = await granted();
  const worker = vaultOn(storage, { clientSecret: "wrong" });
  for (let call = 0; call < 20; call++)
    await expect(worker.get(ADMIN)).rejects.toMatchObject({ code: "invalid_client" });
  expect([refreshes(), await stateOf(vault)]).toEqual([1, "active"]);
  await expectToWork(await vault.get(ADMIN));
});

describe("a rejected token", () => {
  const report = (storage, rejected) =>
    Promise.allSettled(Array.from({ length: 8 }, () => vaultOn(storage).get(ADMIN, { rejected })));

  test("is refreshed once, however many jobs report it, and however late", async () => {
    const { storage, vault, account } = await granted(3600);
    const answers = [
      ...(await report(storage, account.access_token)),
      ...(await report(storage, account.access_token)),
    ];
    const token = await vault.get(ADMIN);
    expect(answers.map(({ value }) => value)).toEqual(Array(16).fill(token));
    expect([refreshes(), token.accessToken === account.access_token]).toEqual([1, false]);
  });

  test("ends a revoked grant for every caller, though its token has hours left", async () => {
    const { storage, vault, account } = await granted(28_800);
    await hub.revoke("admin");
    for (const { reason } of await report(storage, account.access_token))
      expect(reason).toMatchObject(NOT_GRANTED);
    await expect(vault.get(ADMIN)).rejects.toMatchObject(NOT_GRANTED);
    expect([refreshes(), await stateOf(vault)]).toEqual([1, "ended"]);
  });

  test("settles nothing during an outage", async () => {
    const { vault, account } = await granted(3600);
    hub.state.faults.push({ status: 503, times: 1 });
    await expect(vault.get(ADMIN, { rejected: account.access_token })).rejects.toMatchObject({
      code: "unreachable",
    });
    expect([(await vault.get(ADMIN)).accessToken, await stateOf(vault)]).toEqual([
      account.access_token,
      "active",
    ]);
  });

  test("causes two refreshes a minute if the Hub rejects every token", async () => {
    const advance = clock({ stopped: true });
    const { storage, account } = await granted(3600);
    let rejected = account.access_token;
    for (const count of [2, 4]) {
      for (let call = 0; call < 20; call++)
        rejected = (await vaultOn(storage).get(ADMIN, { rejected })).accessToken;
      expect(refreshes()).toBe(count);
      advance(60);
    }
  });
});

describe("with a required org", () => {
  /** Saves a grant as `createAuth` does, and returns a worker that knows nothing of the org. */
  async function member(seconds = 30) {
    const storage = memoryStorage();
    const account = { ...(await authorize(hub.url, "admin")), expires_in: seconds };
    await vaultOn(storage).save({ ...account, orgId: LABS.id });
    return { storage, account, worker: vaultOn(storage) };
  }
  const leave = () => hub.state.accounts.admin.memberships.splice(0);

  test("membership is asked once for each token, and someone who has left is not_granted until they are back", async () => {
    const advance = clock();
    const { worker } = await member();
    for (const _ of [1, 2]) await worker.get(ADMIN);
    expect(hub.seen("/oauth/userinfo")).toHaveLength(2);

    const memberships = leave();
    advance(9 * 3600);
    for (const _ of [1, 2])
      await expect(worker.get(ADMIN)).rejects.toMatchObject({
        ...NOT_GRANTED,
        message: expect.stringContaining("member"),
      });
    expect([await stateOf(worker), hub.seen("/oauth/userinfo").length]).toEqual(["ended", 3]);

    hub.state.accounts.admin.memberships = memberships;
    advance(301);
    await expectToWork(await worker.get(ADMIN));
    expect([await stateOf(worker), refreshes()]).toEqual(["active", 2]);
  });

  test.each([true, false])(
    "an outage of userinfo gives no token and loses none (a member: %s)",
    async (stays) => {
      const { worker } = await member();
      if (!stays) leave();
      hub.state.faults.push({ on: "/oauth/userinfo", status: 503, times: 2 });
      for (const _ of [1, 2]) await expect(worker.get(ADMIN)).rejects.toMatchObject({ code: "unreachable" });
      expect(await stateOf(worker)).toBe("active");
      if (stays) await expectToWork(await worker.get(ADMIN));
      else await expect(worker.get(ADMIN)).rejects.toMatchObject(NOT_GRANTED);
      expect(refreshes()).toBe(1);
    },
  );

  test("an outsider's grant is not saved, and one that is saved during an outage is checked before it is used", async () => {
    const storage = memoryStorage();
    const vault = vaultOn(storage, { orgId: LABS.id });
    const account = await authorize(hub.url, "outsider");
    await expect(vault.save(account)).rejects.toMatchObject(NOT_GRANTED);
    expect(storage.rows.size).toBe(0);
    hub.state.faults.push({ on: "/oauth/userinfo", status: 503, times: 1 });
    await vault.save(account);
    await expect(vaultOn(storage).get(account.providerAccountId)).rejects.toMatchObject(NOT_GRANTED);
  });

  test("a revocation that the check of membership meets ends the grant", async () => {
    const { vault } = await granted(3600);
    vi.stubEnv("HF_OAUTH_ORG_ID", LABS.id);
    await hub.revoke("admin");
    await expect(vault.get(ADMIN)).rejects.toMatchObject(NOT_GRANTED);
    expect([await stateOf(vault), refreshes()]).toEqual(["ended", 1]);
  });

  test("HF_OAUTH_ORG_ID applies to a record from before it was set, and has to be an id", async () => {
    const { vault } = await granted(3600);
    leave();
    vi.stubEnv("HF_OAUTH_ORG_ID", LABS.handle);
    await expect(vault.get(ADMIN)).rejects.toMatchObject({ code: "misconfigured" });
    vi.stubEnv("HF_OAUTH_ORG_ID", ` "${LABS.id.toUpperCase()}" `);
    await expect(vault.get(ADMIN)).rejects.toMatchObject(NOT_GRANTED);
  });
});
