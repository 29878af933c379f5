// A refresh in a route handler or the proxy, whose new tokens have to reach the browser.
import { allowErrors } from "../../e2e/fixtures";
import { gate } from "../../e2e/support/steps";
import { expect, signedIn, test } from "./options-app";

const PAST_EXPIRY = 9 * 3600;

test("whatever a handler or the proxy does during a refresh, the user stays signed in and the answer of a wrapper is private", async ({
  start,
  hub,
}) => {
  allowErrors(/The handler failed/, /The proxy failed/);
  const app = await start();
  const cases = {
    "/api/ways/guardedThrows": [500, true],
    "/api/ways/wrappedThrows": [500, true],
    "/api/ways/guardedStreams": [200, true],
    "/api/ways/redirects": [307, true],
    "/api/ways/notFound": [404, true],
    "/proxy/throws": [500, true],
    "/proxy/auth": [200, true],
    "/api/ways/bare": [200, true],
    "/api/ways/bareThrows": [500, false],
    "/api/ways/bareAsksTwiceAndThrows": [500, false],
    "/api/ways/bareStreams": [200, false],
  };
  const visitors = {};
  for (const path of Object.keys(cases)) visitors[path] = await signedIn(app);
  await app.advance(PAST_EXPIRY);
  for (const [path, [status, setsCookie]] of Object.entries(cases)) {
    const response = await visitors[path].send(app.url + path);
    expect([response.status, response.headers.has("set-cookie")], path).toEqual([status, setsCookie]);
    if (!path.includes("bare")) expect(response.headers.get("cache-control"), path).toBe("private, no-store");
    if (status === 307) expect(response.headers.get("location")).toBe("/there?a=b;c");
    if (path.endsWith("Streams")) expect(await response.text()).toBe(" true");
  }
  await app.advance(3600);
  for (const [path, visitor] of Object.entries(visitors))
    expect(await (await visitor.send(`${app.url}/ways/guard`)).text(), path).toContain("[Writer Wombat]");
  expect(hub.seen("refresh_token")).toHaveLength(Object.keys(cases).length);
  expect(app.output().match(/Error: The (handler|proxy) failed/g)).toHaveLength(5);
});

test("without Redis, the tokens that a bare route refreshed survive a restart", async ({ start }) => {
  const app = await start();
  const pages = await start({ AUTH_URL: app.url });
  const visitor = await signedIn(app);
  await Promise.all([app, pages].map((one) => one.advance(PAST_EXPIRY)));
  await visitor.send(`${app.url}/api/ways/bare`);
  expect(await (await visitor.send(`${pages.url}/ways/guard`)).text()).toContain("[Writer Wombat]");
});

test("a bare route that is the first to find Redis down sends the new tokens itself", async ({
  start,
  redis,
}) => {
  const app = await start();
  const visitor = await signedIn(app);
  await redis.stop();
  const cold = await start({ AUTH_URL: app.url, REDIS_URL: redis.url });
  await cold.advance(PAST_EXPIRY);
  expect((await visitor.send(`${cold.url}/api/ways/bare`)).headers.get("set-cookie")).toContain(".session");
});

test.describe("the cookie from before a refresh", () => {
  const ask = (visitor, app) => visitor.open(`${app.url}/api/ways/guarded`);
  // A request that lost a race to refresh is redirected, and fetch follows that with the same cookie.
  const statusWith = async (cookie, app) =>
    (await fetch(`${app.url}/api/ways/guarded`, { headers: { cookie } })).status;

  for (const store of ["memory", "Redis"]) {
    test(`stops working ten minutes after a response carried the new one, with the tokens in ${store}`, async ({
      start,
      redis,
    }) => {
      allowErrors(/The handler failed/);
      const app = await start({ REDIS_URL: store === "Redis" ? redis.url : "" });
      const visitor = await signedIn(app);
      const old = visitor.cookies(app.url);
      await app.advance(PAST_EXPIRY);
      // A bare route that throws sends no cookie, so its new tokens wait for as long as it takes.
      await visitor.send(`${app.url}/api/ways/bareThrows`);
      await app.advance(3600);
      expect((await ask(visitor, app)).headers.has("set-cookie")).toBe(true);
      await app.advance(9 * 60);
      expect(await statusWith(old, app)).toBe(200);
      await app.advance(2 * 60);
      expect((await ask(visitor, app)).status).toBe(200);
      expect(await statusWith(old, app)).toBe(401);
    });
  }

  test("stops working also when an even older cookie caused that refresh", async ({ start, hub }) => {
    hub.state.tokenSeconds = 100;
    const app = await start();
    const visitor = await signedIn(app);
    const oldest = visitor.cookies(app.url);
    await app.advance(101);
    await ask(visitor, app);
    await app.advance(101);
    expect([await statusWith(oldest, app), hub.seen("refresh_token").length]).toEqual([200, 2]);
    await app.advance(11 * 60);
    expect(await statusWith(visitor.cookies(app.url), app)).toBe(401);
  });

  test("stops working also when the new token was dead on arrival", async ({ start, hub }) => {
    hub.state.tokenSeconds = 100;
    const app = await start();
    const visitor = await signedIn(app);
    const old = visitor.cookies(app.url);
    const answer = gate();
    hub.state.faults.push({ on: "refresh_token", after: answer.opened, times: 1 });
    await app.advance(101);
    const pending = ask(visitor, app);
    await expect.poll(() => hub.seen("refresh_token")).toHaveLength(1);
    await app.advance(101);
    answer.open();
    expect((await pending).headers.has("set-cookie")).toBe(true);
    await app.advance(11 * 60);
    expect(await statusWith(old, app)).toBe(401);
  });
});
