import { setTimeout as sleep } from "node:timers/promises";
import { createClient } from "redis";
import { test as base, expect } from "../../e2e/fixtures";
import { expectSignedIn, signIn } from "../../e2e/support/steps";
import { Visitor } from "../../e2e/support/visitor";

const test = base.extend({
  /** Two instances behind one URL. */
  async pair({ launch, front }, use) {
    await use(async (settings = {}) => {
      const site = await front();
      const apps = await Promise.all([1, 2].map(() => launch({ AUTH_URL: site.url, ...settings })));
      site.targets.push(...apps.map(({ url }) => url));
      return { site, apps, advance: (seconds) => Promise.all(apps.map((app) => app.advance(seconds))) };
    });
  },
});

test("with Redis, two instances under a burst make one refresh, and store it encrypted", async ({
  hub,
  redis,
  pair,
}) => {
  const { site, advance } = await pair({ REDIS_URL: redis.url });
  const visitor = new Visitor();
  await visitor.signIn(site.url, "admin");
  await advance(9 * 3600);
  hub.state.faults.push({ on: "refresh_token", after: sleep(800) });
  const burst = await Promise.all(Array.from({ length: 20 }, () => visitor.send(`${site.url}/api/me`)));
  expect(burst.map(({ status }) => status)).toEqual(Array(20).fill(200));
  expect(hub.seen("refresh_token")).toHaveLength(1);

  const client = await createClient({ url: redis.url }).connect();
  const keys = await client.keys("*");
  expect(keys.join()).toContain("refresh");
  for (const key of keys) {
    const value = (await client.get(key)) ?? "";
    const decoded = value.split(".").map((part) => Buffer.from(part, "base64url").toString());
    expect(key + value + decoded).not.toContain("hf_oauth_");
    expect(await client.pTTL(key)).not.toBe(-1);
  }
  client.destroy();
});

test("a sign-out during a Redis stall is shared once Redis is back, and fresh checks refuse until then", async ({
  redis,
  pair,
}) => {
  const { site, apps } = await pair({ REDIS_URL: redis.url });
  const visitor = new Visitor();
  await visitor.signIn(site.url, "admin");
  const headers = { cookie: visitor.cookies(site.url) };
  const freshCheck = async ({ url }) => {
    const response = await fetch(`${url}/denied?fresh=1`, { headers, redirect: "manual" });
    return response.headers.get("location") ?? (await response.text());
  };
  for (const app of apps) expect(await freshCheck(app)).toContain("Nothing is in your way");

  redis.process.kill("SIGSTOP");
  expect(await freshCheck(apps[0])).toContain("cannot be confirmed right now");
  await visitor.send(`${apps[0].url}/oauth/signout`, {});
  expect(await freshCheck(apps[1])).toContain("cannot be confirmed right now");
  redis.process.kill("SIGCONT");
  await expect.poll(() => freshCheck(apps[1])).toMatch(/^\/signin/);
});

test("with Redis, a copy of a signed-out cookie is not refreshed by another instance", async ({
  hub,
  redis,
  pair,
}) => {
  const { site, apps, advance } = await pair({ REDIS_URL: redis.url });
  const visitor = new Visitor();
  await visitor.signIn(site.url, "admin");
  const headers = { cookie: visitor.cookies(site.url) };
  await visitor.send(`${apps[0].url}/oauth/signout`, {});
  await advance(9 * 3600);
  expect((await fetch(`${apps[1].url}/api/me`, { headers })).status).toBe(401);
  expect(hub.seen("refresh_token")).toEqual([]);
});

test("on Vercel without Redis, a refresh comes in time to leave the app a minute, and no earlier", async ({
  hub,
  pair,
}) => {
  const { site, advance } = await pair({ VERCEL: "1" });
  const visitor = new Visitor();
  await visitor.signIn(site.url, "admin");
  for (const [seconds, refreshes] of [
    [8 * 3600 - 200, 0],
    [139, 1],
  ]) {
    await advance(seconds);
    expect((await visitor.send(`${site.url}/api/me`)).status).toBe(200);
    expect(hub.seen("refresh_token")).toHaveLength(refreshes);
  }
});

test("a refusal that one instance stores does not hide the tokens that an outage left in another", async ({
  redis,
  launch,
  front,
}) => {
  const site = await front();
  const cutOff = await launch({ AUTH_URL: site.url, REDIS_URL: redis.url });
  const other = await launch({ AUTH_URL: site.url, REDIS_URL: redis.url });
  site.targets.push(cutOff.url);
  const visitor = new Visitor();
  await visitor.signIn(site.url, "admin");
  const ask = async ({ url }) =>
    (await fetch(`${url}/api/me`, { headers: { cookie: visitor.cookies(site.url) } })).status;
  await Promise.all([cutOff, other].map((app) => app.advance(9 * 3600)));
  redis.process.kill("SIGSTOP");
  expect([await ask(cutOff), await ask(other)]).toEqual([200, 401]);
  redis.process.kill("SIGCONT");
  await expect.poll(() => ask(other)).toBe(200);
  expect(await ask(cutOff)).toBe(200);
});

test("a refresh that the Hub answers after half a minute is not lost", async ({ app, hub }) => {
  const visitor = new Visitor();
  await visitor.signIn(app.url, "admin");
  await app.advance(9 * 3600);
  const answered = sleep(30_000);
  hub.state.faults.push({ on: "refresh_token", after: answered });
  expect((await visitor.send(`${app.url}/api/me`)).status).toBe(503);
  await answered;
  expect((await visitor.send(`${app.url}/api/me`)).status).toBe(200);
  expect(hub.seen("refresh_token")).toHaveLength(1);
});

test("without Redis, the instance that loses the race leaves the cookie alone, and the user stays in", async ({
  page,
  context,
  hub,
  pair,
}) => {
  const { site, apps, advance } = await pair();
  await signIn(page, site.url);
  await advance(9 * 3600);
  let finish = () => {};
  hub.state.faults.push({
    on: "refresh_token",
    times: 1,
    after: new Promise((resolve) => (finish = resolve)),
  });
  const loser = await context.newPage();
  const written = [];
  loser.on(
    "response",
    async (response) =>
      response.request().isNavigationRequest() && written.push(await response.headerValue("set-cookie")),
  );

  const winning = page.goto(`${apps[0].url}/dashboard`);
  await expect.poll(() => hub.seen("refresh_token")).toHaveLength(1);
  const losing = loser.goto(`${apps[1].url}/dashboard`);
  await expect.poll(() => apps[1].logged("refresh_failed"), { intervals: [20] }).toHaveLength(1);
  finish();
  await Promise.all([winning, losing]);
  await expectSignedIn(page);
  await expectSignedIn(loser);
  expect(new Set(written)).toEqual(new Set([null]));
});

for (const [state, signal] of [
  ["down", "SIGKILL"],
  ["frozen", "SIGSTOP"],
]) {
  test(`with Redis ${state}, refresh and sign-in go on with one warning`, async ({ hub, redis, launch }) => {
    const app = await launch({ REDIS_URL: redis.url });
    const visitor = new Visitor();
    await visitor.signIn(app.url, "admin");
    for (const round of [1, 2, 3]) {
      await app.advance(round === 1 ? 8 * 3600 : 9 * 3600);
      expect((await visitor.send(`${app.url}/api/me`)).status).toBe(200);
      redis.process.kill(signal);
    }
    expect(hub.seen("refresh_token")).toHaveLength(3);
    await app.forget();
    await visitor.send(`${app.url}/oauth/signout`, {});
    expect((await visitor.signIn(app.url, "admin")).headers.get("location")).toBe(`${app.url}/dashboard`);
    expect(app.output().match(/redis_unavailable/g)).toHaveLength(1);
  });
}
