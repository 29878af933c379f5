// The starter in a Space's frame.
import { alert, button, expectSignedIn, passHub, signInButton, submit } from "../../e2e/support/steps";
import { Visitor } from "../../e2e/support/visitor";
import { frameCookies, newTabLink, openSpaces, passHubIn, screenshot, tabOpenedBy } from "../support/space";
import { test as base, expect } from "./options-app";

const test = base.extend({
  /** Starts the app as a Space. `requests` are those that reached it. */
  async space({ start, front }, use) {
    await use(async (settings = {}, frontOptions = {}) => {
      const requests = [];
      const site = await front({
        tls: true,
        gate(request, response) {
          requests.push(request);
          // A second Space cannot read the answers to its requests, so its test sends each one on by itself.
          return request.url.startsWith("/api/ways/bare?") && Boolean(response.writeHead(204).end());
        },
        ...frontOptions,
      });
      const app = await start({ AUTH_URL: "", SPACE_HOST: site.host, ...settings });
      site.targets.push(app.url);
      return { url: site.url, app, requests };
    });
  },
});

async function signInWithin(frame) {
  await signInButton(frame).click();
  await passHubIn(frame);
  await expectSignedIn(frame);
}
const askIn = (frame, path) => frame.evaluate(async (url) => (await fetch(url)).text(), path);
const sessionsOf = async (page) => (await frameCookies(page)).filter((name) => name.includes(".session"));

test("sign-in, a scope, a refresh and sign-out all work in the frame", async ({ page, hub, space }) => {
  const { url, app } = await space();
  const [frame] = await openSpaces(page, hub, `${url}/dashboard`);
  await expect(newTabLink(frame)).toBeVisible();
  await screenshot(page, "frame-signin");
  hub.state.withheldScopes = ["email"];
  await signInWithin(frame);
  await expect(frame.getByText("which was not granted")).toBeVisible();
  await expect.poll(() => frameCookies(page)).not.toContain("hf-auth.notice");
  await screenshot(page, "frame-dashboard");
  // This is the proof that the browser does block third-party cookies.
  const script = 'document.cookie = "plain=1; secure; samesite=none"; document.cookie';
  expect(await frame.evaluate(script)).toBe("");

  await frame.goto(`${url}/denied?scope=jobs&callbackUrl=/dashboard`, { referer: `${url}/` });
  await expect(newTabLink(frame)).toBeVisible();
  await screenshot(page, "frame-denied");
  await button(frame, "Grant access").click();
  await passHubIn(frame, null);
  await expectSignedIn(frame);
  expect(JSON.parse(await askIn(frame, "/api/me")).scopes).toContain("jobs");

  await app.advance(9 * 3600);
  expect(await askIn(frame, "/api/ways/bare")).toBe("[Admin Alpaca]");
  await app.advance(9 * 3600);
  const [again] = await openSpaces(page, hub, `${url}/dashboard`);
  await expectSignedIn(again);
  expect([hub.seen("refresh_token").length, (await sessionsOf(page)).length]).toEqual([2, 1]);

  await again.evaluate(() => location.assign("/signout"));
  await again.waitForURL(`${url}/signout`);
  await button(again.getByRole("main"), "Sign out").click();
  await expect(signInButton(again)).toBeVisible();
  await expect(newTabLink(again)).toBeVisible();
  await screenshot(page, "frame-home");
  expect([await sessionsOf(page), page.context().pages().length]).toEqual([[], 1]);
});

// feature: accounts start
test("the choice of an account lasts in the frame", async ({ page, hub, space }) => {
  const { url } = await space();
  const [frame] = await openSpaces(page, hub, `${url}/dashboard`);
  await signInWithin(frame);
  await frame.locator("next-route-announcer").waitFor({ state: "attached" });
  await button(frame, "Active account:").click();
  await button(frame.locator("#accounts"), "Example Labs").click();
  await expect.poll(() => frameCookies(page)).toContain("__Secure-hf-auth.account");
  const [again] = await openSpaces(page, hub, `${url}/dashboard`);
  await expect(button(again, "Active account:")).toContainText("Example Labs");
});
// feature: accounts end

for (const [kind, host] of [
  ["another site", "127.0.0.1"],
  ["a sibling origin", "localhost"],
]) {
  test(`a second Space on ${kind} gets the cookie sent, and is nobody to an unwrapped route`, async ({
    page,
    hub,
    space,
    front,
  }) => {
    const { url, app, requests } = await space();
    const other = await front({
      tls: true,
      gate: (_, response) => Boolean(response.writeHead(200, { "content-type": "text/html" }).end("Other")),
    });
    const [frame, second] = await openSpaces(
      page,
      hub,
      `${url}/dashboard`,
      other.url.replace("localhost", host),
    );
    await signInWithin(frame);
    requests.length = 0;
    await second.evaluate(async (route) => {
      await fetch(`${route}?fetch`, { credentials: "include", mode: "no-cors" }).catch(() => {});
      document.body.innerHTML = `<img src="${route}?image"><iframe src="${route}?frame"></iframe>
        <iframe src="${route}?hidden" referrerpolicy="no-referrer"></iframe><iframe name="target"></iframe>
        <form method="post" action="${route}?post" target="target"></form>`;
      document.forms[0].submit();
    }, `${url}/api/ways/bare`);
    const caused = () => requests.filter((request) => request.url.startsWith("/api/ways/"));
    await expect.poll(caused).toHaveLength(5);

    for (const { url: path, headers } of caused()) {
      expect(headers.cookie, path).toContain(".session");
      const { "content-length": _, connection: __, ...same } = headers;
      const response = await fetch(app.url + path, { headers: same });
      expect([await response.text(), response.headers.has("set-cookie")], path).toEqual([
        "[undefined]",
        false,
      ]);
    }
    const { cookie } = caused()[0].headers;
    const ask = async (headers) => (await fetch(`${app.url}/api/ways/bare`, { headers })).text();
    const own = { "sec-fetch-site": "same-origin", "sec-fetch-dest": "empty" };
    expect(await ask({ cookie, ...own })).toBe("[Admin Alpaca]");
    // No Sec-Fetch headers, a POST from the Hub's page, and the frame's cookie under a tab's name.
    const fromHub = { "sec-fetch-site": "cross-site", "sec-fetch-dest": "iframe", referer: hub.url };
    for (const headers of [
      { cookie },
      { cookie, "sec-fetch-dest": "empty" },
      { cookie, ...fromHub, origin: hub.url },
      { cookie: cookie.replaceAll("session.frame", "session") },
    ])
      expect(await ask(headers)).toBe("[undefined]");
    // Nor can it start a sign-in in the user's name, with a callback of its own.
    const link = new URL(await new Visitor().authorize(url, "writer"));
    const restart = await fetch(app.url + link.pathname + link.search, {
      headers: { cookie, ...own, "sec-fetch-site": "cross-site" },
      redirect: "manual",
    });
    expect(restart.headers.getSetCookie()).toEqual([]);
    expect(app.logged("session_ended")).toContainEqual({ event: "session_ended", reason: "other_site" });
    expect(await askIn(frame, "/api/ways/bare")).toBe("[Admin Alpaca]");
  });
}

test("with no Referer from the Hub or the app, the frame is signed in all the same", async ({
  page,
  hub,
  space,
}) => {
  hub.state.framesWithoutReferrer = true;
  const { url, requests } = await space({}, { headers: { referer: "" } });
  await signInWithin((await openSpaces(page, hub, `${url}/dashboard`))[0]);
  const [frame] = await openSpaces(page, hub, `${url}/dashboard?a=b`);
  await expectSignedIn(frame);
  expect(frame.url()).toBe(`${url}/dashboard?a=b`);

  // The page in between is what another Space would get, and it shows in no frame but the Hub's.
  const { headers } = requests.find((request) => request.url === "/dashboard?a=b");
  const between = await fetch(`${url}/dashboard`, { headers: { ...headers, connection: "close" } });
  expect(between.headers.get("content-security-policy")).toMatch(RegExp(`frame-ancestors ${hub.url}$`));
  expect(await between.text()).not.toContain("Admin Alpaca");
});

test("the link leads to a tab, whose Lax session is apart from the frame's", async ({ page, hub, space }) => {
  const { url } = await space();
  const [frame] = await openSpaces(page, hub, `${url}/dashboard/organizations`);
  const tab = await tabOpenedBy(page, newTabLink(frame));
  await expect(newTabLink(tab)).toHaveCount(0);
  await submit(tab, signInButton(tab));
  await passHub(tab);
  await expect(tab).toHaveURL(`${url}/dashboard/organizations`);
  const inTab = (await tab.context().cookies()).filter(({ name }) => name.includes(".session"));
  expect(inTab.map(({ sameSite, partitionKey }) => [sameSite, partitionKey])).toEqual([["Lax", undefined]]);
  expect(await askIn(frame, "/api/ways/bare")).toBe("[undefined]");

  await signInButton(frame).click();
  await button(frame, "Admin Alpaca").click();
  await frame.waitForURL(`${url}/dashboard/organizations`);
  await frame.evaluate(() => fetch("/oauth/signout", { method: "POST" }));
  expect([await askIn(frame, "/api/ways/bare"), await askIn(tab, "/api/ways/bare")]).toEqual([
    "[undefined]",
    "[Admin Alpaca]",
  ]);
});

test("a session from a tab needs no Sec-Fetch headers, and a browser without them gets a new tab", async ({
  space,
}) => {
  const { url } = await space();
  const visitor = new Visitor();
  expect(await (await visitor.send(`${url}/signin`)).text()).toContain("Opens in a new tab.");
  const { headers } = await visitor.signIn(url, "admin");
  expect(headers.getSetCookie().filter((line) => !/SameSite=lax/i.test(line))).toEqual([]);
  expect(await (await visitor.send(`${url}/api/ways/bare`)).text()).toBe("[Admin Alpaca]");
});

test("a browser that keeps no cookie in the frame is told so, and offered the tab", async ({
  page,
  hub,
  space,
}) => {
  const { url } = await space({}, { headers: { cookie: "" } });
  const [frame] = await openSpaces(page, hub, `${url}/dashboard`);
  await signInButton(frame).click();
  await passHubIn(frame);
  await expect(alert(frame)).toContainText("keeps no cookies in this frame");
  await expect(newTabLink(frame)).toHaveAttribute("target", "_blank");
  await screenshot(page, "frame-no-cookies");
});

test("with signInInFrame false, the button opens a tab, and a form that does not is offered one", async ({
  page,
  hub,
  space,
}) => {
  hub.state.refusesFrames = true;
  const { url } = await space({ OPTIONS: '{ "signInInFrame": false }' });
  const [frame] = await openSpaces(page, hub, `${url}/dashboard`);
  const tab = await tabOpenedBy(page, signInButton(frame));
  await passHub(tab);
  await expectSignedIn(tab);

  await signInButton(frame).evaluate(({ form }) => form.removeAttribute("target"));
  await signInButton(frame).click();
  await expect(frame.getByText("in a tab of its own")).toBeVisible();
  await screenshot(page, "frame-needs-tab");
  await expectSignedIn(await tabOpenedBy(page, signInButton(frame)));
  expect((await page.context().cookies()).filter(({ partitionKey }) => partitionKey)).toEqual([]);
});

test("a script's request is known to be the frame's by its cookies, in a browser that does not say so", async ({
  hub,
  space,
}) => {
  const { app } = await space();
  const send = (path, method, headers) => fetch(app.url + path, { method, headers, redirect: "manual" });
  const loaded = await send("/", "GET", {
    "sec-fetch-site": "cross-site",
    "sec-fetch-dest": "iframe",
    referer: hub.url,
  });
  const script = { "sec-fetch-site": "same-origin", "sec-fetch-dest": "empty" };
  const attributes = async (cookie) =>
    (await send("/oauth/signin/huggingface", "POST", { ...script, cookie })).headers.get("set-cookie");
  expect(await attributes(loaded.headers.get("set-cookie").split(";")[0])).toMatch(
    /SameSite=none; Partitioned/i,
  );
  expect(await attributes("")).toMatch(/SameSite=lax$/i);
});

test("outside a Space, a frame changes no cookie", async ({ app }) => {
  const headers = { "sec-fetch-site": "same-origin", "sec-fetch-dest": "iframe" };
  const response = await fetch(`${app.url}/oauth/signin/huggingface`, {
    method: "POST",
    headers,
    redirect: "manual",
  });
  expect(response.headers.get("set-cookie")).toMatch(/SameSite=lax$/i);
});
