import { expect, test, vi } from "vitest";
import { issueAndRecord, memberToken } from "@/lib/exchange";
import { audit, readHistory } from "@/lib/exchange/audit";
import { policy } from "@/lib/exchange/policy";
import { EXCHANGE_GRANT } from "@/sandbox/apps";
import { exchange, history, hub, logged } from "./exchange-setup";

vi.mock("@/lib/exchange/policy", { spy: true });

const actor = { via: "dashboard", id: "u", name: "ann" };

test("the example policy keeps write scopes for the listed emails", () => {
  const ask = (email, scope) => policy({ actor, email, scopes: [scope] }, ["ci@example.com"]);
  expect([ask("ci@example.com", "write-repos"), ask("b@example.com", "read-repos")]).toEqual([
    undefined,
    undefined,
  ]);
  expect(ask("b@example.com", "manage-repos")).toContain("does not allow manage-repos");
});

test.each([
  ["policy", () => "Not on Fridays.", "Not on Fridays."],
  ["policy", async () => "Not on Fridays.", "Not on Fridays."],
  ["policy_error", () => JSON.parse("{"), "policy.ts failed"],
])("the outcome %s is shown and recorded, and the Hub is not asked", async (outcome, rule, message) => {
  vi.mocked(policy).mockImplementationOnce(rule);
  const orgId = crypto.randomUUID();
  expect(
    await issueAndRecord({ ...exchange, orgId }, actor, { email: "B@example.com", scopes: ["openid"] }),
  ).toEqual({
    outcome,
    message: expect.stringContaining(message),
  });
  expect(await history(orgId)).toMatchObject([{ email: "b@example.com", outcome }]);
  expect(hub.seen()).toEqual([]);
});

test("the history is bounded, and no flood pushes out anyone else's records", async () => {
  const record = (who, outcome, list) => audit({ orgId: "busy", actor: who, scopes: [], outcome }, list);
  for (const outcome of ["issued", "timeout", "unreachable", "policy"]) await record(actor, outcome);
  await record({ ...actor, id: "writer" }, "role_too_low", "denied");
  for (let count = 0; count < 1100; count++) {
    await record({ via: "company", id: `employee-${count}` }, "issued");
    if (count >= 300) continue;
    await record({ ...actor, id: "another-admin" }, "policy");
    await record({ ...actor, id: "outsider" }, "not_member", "denied");
  }
  const kept = (await history("busy")).map(({ actor }) => actor.id);
  const count = (id) => kept.filter((known) => known.startsWith(id)).length;
  expect(["u", "writer", "another-admin", "outsider", "employee"].map(count)).toEqual([4, 1, 199, 199, 1000]);
  expect([kept.includes("employee-0"), kept.includes("employee-1099")]).toEqual([false, true]);
  expect((await readHistory("busy", 25)).records.filter((shown) => shown.outcome === "timeout")).toHaveLength(
    1,
  );
});

test("1,000 calls for one member make one exchange and one record, and each passes the policy", async () => {
  const ask = (index) =>
    memberToken(
      "Member@example.com",
      index % 2 ? ["read-repos", "openid"] : ["openid", "read-repos"],
      "sync",
    );
  const tokens = [...(await Promise.all(Array.from({ length: 500 }, (_, index) => ask(index))))];
  for (let index = 0; index < 500; index++) tokens.push(await ask(index));
  expect(new Set(tokens.map(({ accessToken }) => accessToken)).size).toBe(1);
  expect(hub.seen(EXCHANGE_GRANT)).toHaveLength(1);
  expect(await history(exchange.orgId)).toMatchObject([
    { v: 2, actor: { via: "server", name: "sync" }, outcome: "issued" },
  ]);

  vi.mocked(policy).mockReturnValueOnce("No longer.");
  await expect(ask(0)).rejects.toMatchObject({ name: "MemberTokenError", code: "policy" });
  await expect(memberToken("member@example.com", ["write-repos"])).rejects.toMatchObject({
    code: "scope_not_allowed",
  });
  expect((await memberToken("writer@example.com", ["openid", "read-repos"])).accessToken).not.toBe(
    tokens[0].accessToken,
  );
});

test("a member's token is replaced shortly before its end", async () => {
  const ask = async () => (await memberToken("admin@example.com", ["openid"])).accessToken;
  const first = await ask();
  const start = performance.now();
  const clock = vi.spyOn(performance, "now");
  for (const [minutesLeft, isSame] of [
    [10, true],
    [4, false],
  ]) {
    clock.mockReturnValue(start + (8 * 60 - minutesLeft) * 60_000);
    expect((await ask()) === first).toBe(isSame);
  }
});

test("a loop over 2,100 members issues each one's token once", async () => {
  hub.state.faults.push({
    on: EXCHANGE_GRANT,
    status: 200,
    body: { access_token: "issued", scope: "openid" },
  });
  for (const _ of [1, 2])
    for (let member = 0; member < 2100; member++) await memberToken(`m${member}@example.com`, ["openid"]);
  expect(hub.seen(EXCHANGE_GRANT)).toHaveLength(2100);
}, 120_000);

test("of a signed-out visitor's attempts, ten a minute are logged", async () => {
  for (let count = 0; count < 50; count++)
    await audit({ actor: { via: "dashboard" }, scopes: [], outcome: "not_set_up" });
  expect(logged("token_exchange")).toHaveLength(10);
});

test("a token is never shared with a call that asks for other scopes", async () => {
  const wide = await memberToken("writer@example.com", ["profile", "read-repos"]);
  const narrow = await memberToken("writer@example.com", ["profile"]);
  expect([wide.scopes, narrow.scopes]).toEqual([["profile", "read-repos"], ["profile"]]);
  expect(narrow.accessToken).not.toBe(wide.accessToken);
});

test.each([
  ["member@example.com", "issued", "reused"],
  ["outsider@example.com", "invalid_grant", "invalid_grant"],
])("each caller that shares an exchange for %s is recorded once", async (email, first, later) => {
  const ask = (caller) => memberToken(email, ["email"], caller).catch(() => {});
  await Promise.all(["sync", "portal", "sync", "portal"].map(ask));
  if (first === "issued") for (const caller of ["portal", "sync"]) await ask(caller);
  expect(hub.seen(EXCHANGE_GRANT)).toHaveLength(1);
  expect(logged("token_exchange")).toMatchObject([
    { v: 2, actor: { name: "sync" }, email, outcome: first },
    { v: 2, actor: { name: "portal" }, email, outcome: later },
  ]);
  expect(await history(exchange.orgId)).toContainEqual(
    expect.objectContaining({ actor: { via: "server", name: "portal" }, outcome: later }),
  );
});

test.each(["Ann <member@example.com>", "a-pasted-secret", undefined])(
  "memberToken records the bad email %j without quoting it",
  async (email) => {
    await expect(memberToken(email, ["openid"], "hook")).rejects.toMatchObject({ code: "invalid_input" });
    const [record, ...more] = logged("token_exchange");
    expect(record).toMatchObject({ actor: { via: "server", name: "hook" }, outcome: "invalid_input" });
    expect([record.email, more]).toEqual([undefined, []]);
  },
);

test("memberToken returns no expired token after the clock jumps, between calls or during one", async () => {
  const ask = () => memberToken("admin@example.com", ["profile"]);
  const first = await ask();
  const clock = vi.spyOn(Date, "now").mockReturnValue(first.expiresAt + 1);
  const second = await ask();
  expect(second.expiresAt).toBeGreaterThan(Date.now());

  clock.mockReturnValue(second.expiresAt + 1);
  let open = () => {};
  hub.state.faults.push({ on: EXCHANGE_GRANT, after: new Promise((resolve) => (open = resolve)) });
  const third = ask();
  await vi.waitUntil(() => hub.seen(EXCHANGE_GRANT).length === 3);
  clock.mockReturnValue(second.expiresAt + 9 * 3_600_000);
  open();
  await expect(third).rejects.toMatchObject({ code: "timeout" });
});
