// A service worker can make the browser send a callback twice.
import { expect, test } from "../../e2e/fixtures";
import { expectSignedIn, gate, signIn } from "../../e2e/support/steps";
import { Visitor } from "../../e2e/support/visitor";

const DEEP_LINK = "/dashboard/organizations?q=labs";
// It turns navigation preload on and then fetches for itself, which is a common mistake.
const WORKER = `addEventListener("activate", (event) => event.waitUntil(registration.navigationPreload.enable().then(() => clients.claim())));
addEventListener("fetch", (event) => { event.waitUntil(event.preloadResponse); event.respondWith(fetch(event.request)); });`;

const nameAt = async (visitor, app) => (await (await visitor.send(`${app.url}/api/me`)).json()).name;

test.beforeEach(({ hub }) => {
  hub.state.codeReuseEndsGrant = true;
});

test("behind a service worker that doubles each navigation, sign-in ends on the user's page", async ({
  page,
  hub,
  launch,
  front,
}) => {
  let callbacks = 0;
  const site = await front({
    gate({ url }, response) {
      if (url.includes("/callback/huggingface?code")) callbacks++;
      return (
        url === "/worker.js" &&
        Boolean(response.writeHead(200, { "content-type": "text/javascript" }).end(WORKER))
      );
    },
  });
  site.targets.push((await launch({ AUTH_URL: site.url })).url);
  await page.goto(site.url);
  await page.evaluate(() => navigator.serviceWorker.register("/worker.js"));
  await page.waitForFunction(() => navigator.serviceWorker.controller);
  await signIn(page, site.url + DEEP_LINK);
  await expect(page).toHaveURL(site.url + DEEP_LINK);
  expect([callbacks, hub.seen("authorization_code").length]).toEqual([2, 1]);
  await page.goto(`${site.url}/dashboard`);
  await expectSignedIn(page);
});

const PROVIDERS = [
  "huggingface",
  "company", // feature: token-exchange
];
for (const provider of PROVIDERS) {
  test(`${provider}: both of two callbacks at once lead to the user's page, and a stranger gets nothing from either`, async ({
    app,
  }) => {
    const visitor = new Visitor(provider);
    const callback = await visitor.authorize(app.url, "admin", { callbackUrl: DEEP_LINK });
    const answers = await Promise.all([1, 2].map(() => visitor.send(callback)));
    for (const url of answers.map(({ headers }) => headers.get("location"))) {
      expect((await visitor.open(url)).url).toBe(app.url + DEEP_LINK);
      for (const link of [callback, url]) {
        const stranger = new Visitor(provider);
        await stranger.open(link);
        expect(await nameAt(stranger, app)).toBeUndefined();
      }
    }
    expect(await nameAt(visitor, app)).toBe("Admin Alpaca");
  });
}

test("a stranger who opens the callback first does not take its place", async ({ app, hub }) => {
  const visitor = new Visitor();
  const callback = await visitor.authorize(app.url, "admin", { callbackUrl: DEEP_LINK });
  await new Visitor().send(callback);
  expect(hub.seen("authorization_code")).toEqual([]);
  expect((await visitor.send(callback)).headers.get("location")).toBe(app.url + DEEP_LINK);
  expect(await nameAt(visitor, app)).toBe("Admin Alpaca");
});

test("the second callback shows the first one's error, and not one of its own", async ({ app, hub }) => {
  const visitor = new Visitor();
  const callback = await visitor.authorize(app.url, "admin");
  hub.state.faults.push({ on: "/oauth/userinfo", status: 429 });
  for (const { headers } of await Promise.all([1, 2].map(() => visitor.send(callback))))
    expect((await visitor.open(headers.get("location"))).url).toContain("error=rate_limited");
});

test("if the first answer never reached the browser, the repeat signs in afresh", async ({ app, hub }) => {
  const visitor = new Visitor();
  const callback = await visitor.authorize(app.url, "admin", { callbackUrl: DEEP_LINK });
  await fetch(callback, { headers: { cookie: visitor.cookies(app.url) }, redirect: "manual" });
  expect((await visitor.open(callback)).url).toBe(app.url + DEEP_LINK);
  expect(new Set(hub.seen("authorization_code").map(({ params }) => params.code)).size).toBe(2);
  expect(hub.seen("authorization_code")).toHaveLength(2);
});

for (const store of ["Redis", "nothing"]) {
  test(`when two instances that share ${store} each get the callback, the user ends on their page`, async ({
    hub,
    launch,
    redis,
  }) => {
    hub.state.codeReuseEndsGrant = store === "Redis";
    const settings = { REDIS_URL: store === "Redis" ? redis.url : "" };
    const first = await launch(settings);
    const second = await launch({ ...settings, AUTH_URL: first.url });
    const visitor = new Visitor();
    await visitor.signIn(first.url, "admin");
    let url = await visitor.authorize(first.url, "admin", { callbackUrl: DEEP_LINK });
    // The browser sends each callback to both, and follows the second's answer.
    while (url.includes("/callback/")) {
      const [redeemed, seen] = [gate(), hub.seen("/oauth/userinfo").length];
      hub.state.faults = [{ on: "/oauth/userinfo", after: redeemed.opened }];
      const winner = visitor.send(url);
      if (url.includes("code=")) await expect.poll(() => hub.seen("/oauth/userinfo").length).toBe(seen + 1);
      const loser = visitor.open(url.replace(first.url, second.url), undefined, `${first.url}/`);
      redeemed.open();
      await winner;
      url = (await loser).headers.get("location");
    }
    expect([url, await nameAt(visitor, first)]).toEqual([first.url + DEEP_LINK, "Admin Alpaca"]);
  });
}

for (const provider of PROVIDERS) {
  test(`${provider}: a code that is refused twice is an error, also for a user who was signed in before`, async ({
    app,
    hub,
  }) => {
    hub.state.companyKeepsSession = true;
    const visitor = new Visitor(provider);
    await visitor.signIn(app.url, "admin");
    const callback = await visitor.authorize(app.url, "admin");
    const on = provider === "company" ? "/company/token" : "/oauth/token";
    hub.state.faults.push({ on, status: 400, body: { error: "invalid_grant" } });
    await visitor.open(callback);
    expect(app.logged("signin_failed")).toHaveLength(1);
  });
}
