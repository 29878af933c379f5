// A refresh in a route handler or the proxy, whose new tokens have to reach the browser.
import { expect, signedIn, test } from "./options-app";

const PAST_EXPIRY = 9 * 3600;

test("whatever a handler or the proxy does during a refresh, the user stays signed in and no cookie can be cached", async ({
  start,
  hub,
}) => {
  const app = await start();
  const cases = {
    "/api/ways/guardedThrows": [500, true],
    "/api/ways/wrappedThrows": [500, true],
    "/api/ways/guardedStreams": [200, true],
    "/api/ways/redirects": [307, true],
    "/api/ways/notFound": [404, true],
    "/proxy/throws": [500, true],
    "/proxy/auth": [200, true],
    "/api/ways/bare": [200, false],
    "/api/ways/bareThrows": [500, false],
    "/api/ways/bareStreams": [200, false],
  };
  const visitors = {};
  for (const path of Object.keys(cases)) visitors[path] = await signedIn(app);
  await app.advance(PAST_EXPIRY);
  for (const [path, [status, setsCookie]] of Object.entries(cases)) {
    const response = await visitors[path].send(app.url + path);
    expect([response.status, response.headers.has("set-cookie")], path).toEqual([status, setsCookie]);
    if (setsCookie) expect(response.headers.get("cache-control"), path).toBe("private, no-store");
    if (status === 307) expect(response.headers.get("location")).toBe("/there?a=b;c");
    if (path.endsWith("Streams")) expect(await response.text()).toBe(" true");
  }
  await app.advance(3600);
  for (const [path, visitor] of Object.entries(visitors))
    expect(await (await visitor.send(`${app.url}/ways/guard`)).text(), path).toContain("[Writer Wombat]");
  expect(hub.seen("refresh_token")).toHaveLength(Object.keys(cases).length);
  expect(app.output().match(/Error: The (handler|proxy) failed/g)).toHaveLength(4);
});

test("on Vercel without Redis, where no other function would find them, a bare route sends the new tokens itself", async ({
  start,
}) => {
  const app = await start({ VERCEL: "1" });
  const pages = await start({ VERCEL: "1", AUTH_URL: app.url });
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
