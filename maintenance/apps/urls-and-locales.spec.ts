// An app whose visitors use another URL than the server's own: a reverse proxy, a locale, a subdomain or a redirect.

import { button, passHub, signIn, signInButton, submit } from "../../e2e/support/steps";
import { Visitor } from "../../e2e/support/visitor";
import { startSandbox } from "../../sandbox";
import { APPS } from "../../sandbox/apps";
import { expect, signedIn, test } from "./options-app";

test("behind a reverse proxy the request has its public URL, and a rewrite stays inside the server", async ({
  start,
  front,
}) => {
  const paths = [];
  const site = await front({ gate: ({ url }) => void paths.push(url) });
  site.targets.push((await start({ AUTH_URL: site.url })).url);
  for (const path of ["/proxy/url?a=b", "/api/ways/wrappedUrl?a=b", "/api/ways/guardedUrl"])
    expect(await (await fetch(site.url + path)).json()).toEqual([site.url + path, site.url + path]);
  const visitor = await signedIn(site);
  expect(await (await visitor.send(`${site.url}/proxy/rewrite`)).text()).toContain("[Writer Wombat]");
  expect(paths).not.toContain("/ways/auth");
});

for (const [LOCKED, locales] of [
  ["false", ["en", "de"]],
  ["redirect", ["en", "de"]],
  ["false"],
  ["redirect"],
]) {
  test(`with ${locales ? "listed" : "guessed"} locales and authorized answering ${LOCKED}, the pages for signing in stay open`, async ({
    start,
    page,
  }) => {
    const app = await start({ LOCALE: "1", LOCKED, OPTIONS: JSON.stringify({ locales }) });
    for (const path of ["/signin", "/sent", "/signout"])
      expect((await new Visitor().open(app.url + path)).url).toBe(`${app.url}/de${path}`);
    expect((await new Visitor().open(`${app.url}/shop/signin`)).url).toContain(`${app.url}/de/signin`);
    await signIn(page, `${app.url}/de/dashboard`);
    await expect(page).toHaveURL(`${app.url}/de/dashboard`);
    expect((await page.reload()).headers()["content-security-policy"]).toContain("'nonce-");
    const warnings = app.logged("setting_warning").filter(({ message }) => message.startsWith("locales"));
    expect(warnings).toHaveLength(locales ? 0 : 1);
  });
}

for (const [wiring, settings] of Object.entries({
  "no proxy logic": { NO_LOGIC: "current" },
  "version 0.1's proxy and no logic": { NO_LOGIC: "old" },
  "proxy logic and a list of locales": { OPTIONS: '{ "locales": ["de"] }' },
})) {
  test(`with ${wiring}, a first segment that looks like a language is not one`, async ({ start }) => {
    const app = await start({ LOCKED: "false", ...settings });
    for (const path of ["/hr/denied", "/it-ops/signin"])
      expect((await new Visitor().send(app.url + path)).headers.get("location"), path).toContain("/signin?");
    const visitor = await signedIn(app);
    const { status, headers } = await visitor.send(`${app.url}/my/dashboard`);
    expect([status, headers.get("content-security-policy")]).toEqual([200, "frame-ancestors 'none'"]);
    const back = await visitor.signIn(app.url, "writer", { callbackUrl: "/hr/denied" });
    expect([back.headers.get("location"), app.logged("setting_warning")]).toEqual([
      `${app.url}/hr/denied`,
      [],
    ]);
  });
}

test("on the pages for signing in, a redirect from authorized to another origin stands", async ({
  start,
}) => {
  const LOCKED = "http://localhost:1/signin";
  const app = await start({ LOCKED });
  for (const path of ["/signin", "/denied"])
    expect((await new Visitor().send(app.url + path)).headers.get("location"), path).toBe(LOCKED);
});

test("a client document that follows the request's host cannot be cached", async ({ start }) => {
  const ask = async (settings) => {
    const { url } = await start({ AUTH_TRUST_HOST: "true", ...settings });
    const headers = { "x-forwarded-host": "other.example" };
    const response = await fetch(`${url}/.well-known/oauth-cimd`, { headers });
    return [
      (await response.json()).client_uri.includes("other.example"),
      response.headers.get("cache-control"),
    ];
  };
  expect(await ask({ AUTH_URL: "" })).toEqual([true, "private, no-store"]);
  expect(await ask({})).toEqual([false, "public, max-age=300"]);
});

test("a tenant's subdomain that the redirect callback allows survives a guard, /signin and Cancel", async ({
  start,
  playwright,
  front,
}) => {
  const site = await front();
  const at = (host) => site.url.replace("localhost", host);
  const hub = await startSandbox({ redirectUris: [`${at("app.localhost")}/oauth/callback/huggingface`] });
  const settings = { ...APPS.registered, AUTH_HUGGINGFACE_ISSUER: hub.url, AUTH_URL: at("app.localhost") };
  site.targets.push((await start({ ...settings, TENANTS: "app.localhost" })).url);
  const browser = await playwright.chromium.launch({
    args: ["--host-resolver-rules=MAP *.localhost 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
  });
  const destination = `${at("acme.app.localhost")}/ways/guard?a=b`;
  for (const [first, last] of [
    [destination, destination],
    [`${at("acme.app.localhost")}/members`, `${at("acme.app.localhost")}/members`],
    [`${at("app.localhost")}/signin?callbackUrl=${encodeURIComponent(destination)}`, destination],
    [
      `${at("app.localhost")}/signin?callbackUrl=${encodeURIComponent(at("other.localhost"))}`,
      `${at("app.localhost")}/dashboard`,
    ],
  ]) {
    const page = await browser.newPage();
    await page.goto(first);
    await submit(page, signInButton(page));
    await submit(page, button(page, "Writer Wombat"));
    if (await button(page, "Cancel").isVisible()) {
      await submit(page, button(page, "Cancel"));
      await submit(page, signInButton(page));
    }
    await passHub(page, "writer");
    await expect(page).toHaveURL(last);
  }
  await browser.close();
  hub.stop();
});

test("an origin that redirects is named in the log when a sign-in starts elsewhere", async ({
  start,
  front,
}) => {
  const www = await front();
  const apex = await front({
    gate: ({ url }, response) => Boolean(response.writeHead(308, { location: www.url + url }).end()),
  });
  const app = await start({ AUTH_URL: apex.url });
  www.targets.push(app.url);
  for (const _ of [1, 2]) await new Visitor().send(`${www.url}/oauth/signin/huggingface`, {});
  expect(app.logged("origin_redirects")).toEqual([
    {
      event: "origin_redirects",
      message: expect.stringMatching(`${apex.url} redirects to ${www.url}.*AUTH_URL`),
    },
  ]);
});
