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
    expect(await (await visitor.send(second.url + next)).text()).toContain("Writer Wombat");
    expect([await waiting(), hub.seen("refresh_token").length]).toEqual([[], 1]);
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
  expect([(await waiting()).length, await withOldCookie(first)]).toEqual([1, 401]);
  // The sandbox's clock has not moved, and its ID token must not look expired.
  await advance(-2 * PAST_EXPIRY);
  expect((await visitor.signIn(first.url, "writer")).headers.get("location")).not.toContain("error");
  await expect.poll(waiting).toEqual([]);
});

test("tokens that arrive after a sign-out do not wait", async ({ pair, hub }) => {
  const { first, second, visitor, advance, waiting } = pair;
  const answer = gate();
  hub.state.faults.push({ on: "refresh_token", after: answer.opened });
  await advance(PAST_EXPIRY);
  const refreshing = visitor.send(`${first.url}/api/ways/bare`);
  await expect.poll(() => hub.seen("refresh_token")).toHaveLength(1);
  await visitor.send(`${second.url}/oauth/signout`, {});
  answer.open();
  await refreshing;
  await expect.poll(waiting).toEqual([]);
});

test("tokens that wait while Redis is down reach the other instance when it is back", async ({
  pair,
  redis,
}) => {
  allowErrors(/The handler failed/);
  const { first, second, visitor, advance, waiting, withOldCookie } = pair;
  await advance(PAST_EXPIRY);
  redis.process.kill("SIGSTOP");
  await visitor.send(`${first.url}/api/ways/bareThrows`);
  redis.process.kill("SIGCONT");
  await expect.poll(waiting).toHaveLength(1);
  await advance(3600);
  expect((await visitor.send(`${second.url}/api/ways/guarded`)).status).toBe(200);
  await advance(11 * 60);
  expect(await withOldCookie(first)).toBe(401);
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
    issuedAt: 0,
    expiresAt: Date.now() + DAY_MS,
  };
  const record = { status: "refreshed", tokens, uncollected: true };
  await client.set(key, await seal([TEST_SECRET], key.replace("hf-auth:", ""), record, 90 * 86_400));
  await client.pExpire(key, 90 * DAY_MS);
  // The sandbox does not know the made-up token.
  hub.state.faults.push({ on: "/oauth/userinfo", status: 503 });
  await advance(3600);
  expect((await visitor.send(`${first.url}/api/ways/guarded`)).status).toBe(200);
  expect(hub.seen("refresh_token")).toHaveLength(1);
  expect(await pair.waiting()).toEqual([]);
});
