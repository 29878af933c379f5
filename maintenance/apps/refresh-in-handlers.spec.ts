// A refresh in a route handler or the proxy, whose new tokens have to reach the browser.
import { allowErrors } from "../../e2e/fixtures";
import { button, gate, heading, hydrated, sessionCookies, signIn } from "../../e2e/support/steps";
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

test("a stream keeps its no-transform, so that compression does not hold it back", async ({ start }) => {
  const app = await start();
  const visitor = await signedIn(app);
  // The second path is inside the proxy's matcher, and there the proxy's own header counts after a refresh.
  for (const path of ["/api/events", "/events"]) {
    await app.advance(PAST_EXPIRY);
    const response = await fetch(app.url + path, {
      headers: { cookie: visitor.cookies(app.url), "sec-fetch-dest": "empty" },
    });
    visitor.receive(response);
    const { headers, body } = response;
    expect(headers.get("cache-control"), path).toMatch(/^private, no-store, (no-cache, )?no-transform$/);
    expect(headers.has("content-encoding")).toBe(false);
    const reader = body.getReader();
    expect(String(Buffer.from((await reader.read()).value))).toBe("data: first\n\n");
    await reader.cancel();
  }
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
    test(`stops working ten minutes after a request carried the new one, with the tokens in ${store}`, async ({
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
      await app.advance(3600);
      await ask(visitor, app);
      // The receipt is recorded beside its request, and this one is behind it in the queue to Redis.
      expect(await statusWith(old, app)).toBe(200);
      await app.advance(9 * 60);
      expect(await statusWith(old, app)).toBe(200);
      await app.advance(2 * 60);
      expect((await ask(visitor, app)).status).toBe(200);
      expect(await statusWith(old, app)).toBe(401);
    });
  }

  test("goes on working when an even older cookie caused that refresh, until the new one arrives", async ({
    start,
    hub,
  }) => {
    hub.state.tokenSeconds = 100;
    const app = await start();
    const visitor = await signedIn(app);
    const oldest = visitor.cookies(app.url);
    await app.advance(101);
    await ask(visitor, app);
    await app.advance(101);
    expect([await statusWith(oldest, app), hub.seen("refresh_token").length]).toEqual([200, 2]);
    const older = visitor.cookies(app.url);
    hub.state.tokenSeconds = 8 * 3600;
    await app.advance(11 * 60);
    for (const _ of [1, 2]) expect((await ask(visitor, app)).status).toBe(200);
    await app.advance(11 * 60);
    expect([await statusWith(oldest, app), await statusWith(older, app)]).toEqual([401, 401]);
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
    await ask(visitor, app);
    await app.advance(11 * 60);
    expect(await statusWith(old, app)).toBe(401);
  });
});

test("an action that updates the session while the proxy refreshes it leaves one cookie, with both changes", async ({
  page,
  start,
  hub,
}) => {
  const app = await start();
  await signIn(page, app.url);
  await page.goto(`${app.url}/ways/rename`);
  await hydrated(page);
  await app.advance(PAST_EXPIRY);
  const answer = page.waitForResponse((response) => response.request().method() === "POST");
  await button(page, "Rename").click();
  // Next.js cannot take the proxy's cookie back. docs/deploying.md says what that means behind nginx.
  const cookies = await (await answer).headerValues("set-cookie");
  expect(cookies.filter((cookie) => cookie.length > 1000)).toHaveLength(2);
  await app.advance(3600);
  await page.goto(`${app.url}/ways/guard`);
  await expect(heading(page)).toHaveText("[Renamed]");
  expect([(await sessionCookies(page)).length, hub.seen("refresh_token").length]).toEqual([1, 1]);
});
