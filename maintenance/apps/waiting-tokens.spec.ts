// Refreshed tokens wait in the store until the browser has them. These tests run two instances on one Redis.

import { createClient } from "redis";
import { allowErrors } from "../../e2e/fixtures";
import { TEST_SECRET } from "../../e2e/support/app";
import { gate } from "../../e2e/support/steps";
import { seal } from "../../lib/auth/base/seal";
import { test as base, expect, signedIn } from "./options-app";

const PAST_EXPIRY = 9 * 3600;
const DAY_MS = 86_400_000;

const test = base.extend({
  async pair({ start, redis }, use) {
    const first = await start({ REDIS_URL: redis.url });
    const second = await start({ REDIS_URL: redis.url, AUTH_URL: first.url });
    const client = await createClient({ url: redis.url }).connect();
    const visitor = await signedIn(first);
    const old = visitor.cookies(first.url);
    await use({
      first,
      second,
      client,
      visitor,
      old,
      /** Waits until the attempt that the Hub has answered is over. */
      resultIsStored: () => expect.poll(() => client.keys("*:unanswered")).toEqual([]),
      advance: (seconds) => Promise.all([first, second].map((app) => app.advance(seconds))),
      /** The records in Redis that hold tokens for longer than a day. */
      async waiting() {
        const keys = (await client.keys("*")).filter((key) => !key.includes("signed-out"));
        const lifetimes = await Promise.all(keys.map((key) => client.pTTL(key)));
        return keys.filter((_, index) => lifetimes[index] > DAY_MS);
      },
      withOldCookie: async ({ url }) =>
        (await fetch(`${url}/api/ways/guarded`, { headers: { cookie: old } })).status,
    });
    client.destroy();
  },
});

for (const [refreshedBy, next] of [
  ["bareThrows", "/ways/guard"],
  ["guarded", "/ways/guard"],
  ["bare", "/ways/guard"],
  ["bare", "/api/ways/bare"],
  ["authConfig", "/api/plain/session"],
]) {
  test(`tokens from the ${refreshedBy} route end on both instances once the other has served ${next}`, async ({
    pair,
    hub,
  }) => {
    allowErrors(/The handler failed/);
    const { first, second, visitor, advance, waiting, withOldCookie } = pair;
    await advance(PAST_EXPIRY);
    await visitor.send(`${first.url}/api/ways/${refreshedBy}`);
    expect(await waiting()).toHaveLength(1);
    await advance(3600);
    // Where the first route lost the cookie, one request fetches it and the next brings it back.
    for (const _ of refreshedBy === "bareThrows" ? [1, 2] : [1])
      expect(await (await visitor.send(second.url + next)).text()).toContain("Writer Wombat");
    await expect.poll(waiting).toEqual([]);
    expect(hub.seen("refresh_token")).toHaveLength(1);
    await advance(11 * 60);
    expect([await withOldCookie(first), await withOldCookie(second)]).toEqual([401, 401]);
  });
}

test("a session whose cookie is lost at every refresh has one record, which a sign-out ends", async ({
  pair,
  hub,
}) => {
  allowErrors(/The handler failed/);
  const { first, second, client, visitor, advance, waiting } = pair;
  const reads = [];
  for (const app of [first, second, first, second, first]) {
    await advance(PAST_EXPIRY);
    await client.configResetStat();
    await visitor.send(`${app.url}/api/ways/bareThrows`);
    reads.push((await client.info("commandstats")).match(/cmdstat_get:calls=(\d+)/)[1]);
  }
  expect([(await waiting()).length, hub.seen("refresh_token").length, new Set(reads).size]).toEqual([
    1, 5, 1,
  ]);
  await visitor.send(`${second.url}/oauth/signout`, {});
  await expect.poll(waiting).toEqual([]);
});

test("only the cookie that tokens wait for gets them, and a new sign-in ends the wait", async ({ pair }) => {
  allowErrors(/The handler failed/);
  const { first, visitor, advance, waiting, withOldCookie } = pair;
  for (const route of ["guarded", "bareThrows"]) {
    await advance(PAST_EXPIRY);
    await visitor.send(`${first.url}/api/ways/${route}`);
  }
  await advance(11 * 60);
  expect([(await waiting()).length, await withOldCookie(first)]).toEqual([1, 401]);
  // The sandbox's clock has not moved, and its ID token must not look expired.
  await advance(-2 * PAST_EXPIRY - 11 * 60);
  expect((await visitor.signIn(first.url, "writer")).headers.get("location")).not.toContain("error");
  await expect.poll(waiting).toEqual([]);
});

test("tokens that arrive after a sign-out neither wait nor reach the app or the browser", async ({
  pair,
  hub,
}) => {
  const { first, second, visitor, advance, waiting } = pair;
  const answer = gate();
  hub.state.faults.push({ on: "refresh_token", after: answer.opened });
  await advance(PAST_EXPIRY);
  const refreshing = visitor.send(`${first.url}/api/ways/bare`);
  await expect.poll(() => hub.seen("refresh_token")).toHaveLength(1);
  await visitor.send(`${second.url}/oauth/signout`, {});
  answer.open();
  const late = await refreshing;
  expect([await late.text(), late.headers.getSetCookie()]).toEqual(["[undefined]", []]);
  await expect.poll(waiting).toEqual([]);
});

for (const route of ["bareThrows", "guarded"]) {
  test(`tokens that ${route} refreshed while Redis was down reach the other instance when it is back`, async ({
    pair,
    hub,
    redis,
  }) => {
    allowErrors(/The handler failed/);
    const { first, second, old, visitor, advance, waiting, withOldCookie } = pair;
    await advance(PAST_EXPIRY);
    redis.process.kill("SIGSTOP");
    await fetch(`${first.url}/api/ways/${route}`, { headers: { cookie: old } });
    redis.process.kill("SIGCONT");
    await expect.poll(waiting).toHaveLength(1);
    await advance(3600);
    for (const _ of [1, 2]) expect((await visitor.send(`${second.url}/api/ways/guarded`)).status).toBe(200);
    await expect.poll(waiting).toEqual([]);
    expect(hub.seen("refresh_token")).toHaveLength(1);
    await advance(11 * 60);
    expect(await withOldCookie(first)).toBe(401);
  });
}

test("a refresh and its receipt while Redis is down still answer a late request on the other instance", async ({
  pair,
  hub,
  redis,
}) => {
  const { first, second, client, visitor, advance, withOldCookie } = pair;
  await advance(PAST_EXPIRY);
  redis.process.kill("SIGSTOP");
  for (const _ of [1, 2]) await visitor.send(`${first.url}/api/ways/guarded`);
  redis.process.kill("SIGCONT");
  await expect.poll(() => client.keys("hf-auth:refresh:v2:*[0-9a-f]")).not.toEqual([]);
  await expect.poll(() => client.exists("hf-auth:probe")).toBe(0);
  expect([await withOldCookie(second), hub.seen("refresh_token").length]).toEqual([200, 1]);
});

test("a process that refreshed early does not send the spent token again while Redis is paused", async ({
  pair,
  hub,
  redis,
}) => {
  hub.state.reuseEndsGrant = true;
  const { first, visitor, advance, waiting } = pair;
  const answer = gate();
  hub.state.faults.push({ on: "refresh_token", times: 1, after: answer.opened });
  await advance(8 * 3600 - 200);
  expect((await visitor.send(`${first.url}/api/me`)).headers.has("set-cookie")).toBe(false);
  answer.open();
  await expect.poll(waiting).toHaveLength(1);
  await pair.resultIsStored();
  await advance(3600);
  redis.process.kill("SIGSTOP");
  const { status } = await visitor.send(`${first.url}/api/me`);
  redis.process.kill("SIGCONT");
  expect([status, hub.seen("refresh_token").length]).toEqual([200, 1]);
});

test("an ordinary request sends Redis nothing", async ({ pair }) => {
  const { first, second, client, visitor, advance, waiting } = pair;
  async function commandsOfOrdinaryRequests() {
    await client.configResetStat();
    for (const app of [first, second])
      for (const path of ["/ways/guard", "/api/ways/guarded", "/api/ways/bare"])
        await visitor.send(app.url + path);
    return (await client.info("commandstats")).match(/cmdstat_(get|set|exists|del|exec)\b/g);
  }
  expect(await commandsOfOrdinaryRequests()).toBeNull();

  await advance(PAST_EXPIRY);
  await visitor.send(`${first.url}/ways/guard`);
  // The page behind the proxy has seen the new cookie, but the browser has not sent it yet.
  expect(await waiting()).toHaveLength(1);
  await visitor.send(`${first.url}/api/ways/guarded`);
  await expect.poll(waiting).toEqual([]);
  await expect.poll(commandsOfOrdinaryRequests).toBeNull();
});

test("tokens that version 0.3 left waiting are delivered, and then end", async ({ pair, hub }) => {
  const { first, client, visitor, advance, withOldCookie } = pair;
  await advance(PAST_EXPIRY);
  await withOldCookie(first);
  const [key] = await client.keys("hf-auth:refresh:v2:*");
  const tokens = {
    accessToken: "left",
    refreshToken: "next",
    scopes: [],
    issuedAt: Date.now() + 1,
    expiresAt: Date.now() + DAY_MS,
  };
  const record = { status: "refreshed", tokens, uncollected: true };
  await client.del(await client.keys("hf-auth:waiting:*"));
  await client.set(key, await seal([TEST_SECRET], key.replace("hf-auth:", ""), record, 90 * 86_400));
  await client.pExpire(key, 90 * DAY_MS);
  // The sandbox does not know the made-up token.
  hub.state.faults.push({ on: "/oauth/userinfo", status: 503 });
  await advance(3600);
  for (const _ of [1, 2]) expect((await visitor.send(`${first.url}/api/ways/guarded`)).status).toBe(200);
  expect(hub.seen("refresh_token")).toHaveLength(1);
  await expect.poll(pair.waiting).toEqual([]);
});
