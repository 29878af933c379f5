import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "../../e2e/fixtures";
import { freePort } from "../../e2e/support/server";
import { alert, button, expectSignedIn, signIn, signInButton, submit } from "../../e2e/support/steps";
import { Visitor } from "../../e2e/support/visitor";
import { startSandbox } from "../../sandbox";
import { APPS, HUB_SCOPES } from "../../sandbox/apps";
import { lacksNginx, startNginx } from "../support/nginx";
import { openSpaces, passHubIn } from "../support/space";

test("behind a reverse proxy everything carries the public origin, whatever the headers say", async ({
  page,
  hub,
  launch,
  front,
}) => {
  const site = await front({
    tls: true,
    headers: {
      host: "internal.example:3000",
      "x-forwarded-host": "stray.example",
      "x-forwarded-proto": "http",
    },
  });
  site.targets.push((await launch({ AUTH_URL: ` "${site.url}/" ` })).url);
  const origins = new Set();
  page.on("request", (request) => origins.add(new URL(request.url()).origin));

  await signIn(page, `${site.url}/dashboard`);
  await submit(page, button(page, "Sign out"));
  expect(origins).toEqual(new Set([site.url, hub.url]));
  const redirectUri = `${site.url}/oauth/callback/huggingface`;
  expect(
    [hub.seen("/oauth/authorize")[0], hub.seen("authorization_code")[0]].map(
      ({ params }) => params.redirect_uri,
    ),
  ).toEqual([redirectUri, redirectUri]);
  expect(await (await fetch(`${site.url}/.well-known/oauth-cimd`)).json()).toMatchObject({
    client_uri: site.url,
    redirect_uris: [redirectUri],
  });
});

test("an AUTH_URL on 127.0.0.1 is not turned into localhost", async ({ launch, front }) => {
  const site = await front();
  const url = site.url.replace("localhost", "127.0.0.1");
  site.targets.push((await launch({ AUTH_URL: url })).url);
  expect((await new Visitor().signIn(url, "admin")).headers.get("location")).toBe(`${url}/dashboard`);
});

test("framed in a Space, with third-party cookies blocked, sign-in uses the Space's own app", async ({
  page,
  app,
  launch,
  front,
}) => {
  const space = await front({ tls: true });
  const hub = await startSandbox({ redirectUris: [`${space.url}/oauth/callback/huggingface`] });
  const { url } = await launch({
    AUTH_URL: "",
    AUTH_HUGGINGFACE_ISSUER: "",
    SPACE_HOST: `${space.host},custom.example`,
    OPENID_PROVIDER_URL: hub.url,
    OAUTH_CLIENT_ID: APPS.registered.AUTH_HUGGINGFACE_ID,
    OAUTH_CLIENT_SECRET: APPS.registered.AUTH_HUGGINGFACE_SECRET,
    OAUTH_SCOPES: "openid profile",
  });
  space.targets.push(url);
  const [frame] = await openSpaces(page, hub, `${space.url}/dashboard`);
  await signInButton(frame).click();
  await passHubIn(frame);
  await expectSignedIn(frame);
  expect(hub.seen("/oauth/authorize")).toMatchObject([{ params: { scope: "openid profile" } }]);

  const framers = async (site) =>
    (await fetch(site)).headers.get("content-security-policy").match(/frame-ancestors ([^;]+)/)[1];
  expect([await framers(space.url), await framers(app.url)]).toEqual([hub.url, "'none'"]);
  hub.stop();
});

test("a broken configuration names every problem, and serves nothing protected", async ({
  page,
  app,
  launch,
  signInAs,
}) => {
  await signInAs("admin");
  const broken = await launch({
    AUTH_URL: app.url,
    HF_OAUTH_ORG_ID: "acme",
    HF_OAUTH_SCOPES: "profile, read-repo",
  });
  await page.goto(`${broken.url}/dashboard`);
  await expect(alert(page)).toContainText(/Did you mean "read-repos"\?.*"acme", which is a handle/);
  await expect(signInButton(page)).toHaveCount(0);
  expect((await page.request.get(`${broken.url}/api/me`)).status()).toBe(401);
  expect(broken.logged("setting_problem").map(({ variable }) => variable)).toEqual([
    "HF_OAUTH_SCOPES",
    "HF_OAUTH_ORG_ID",
  ]);
});

test("a production build has no fallback secret or sandbox, and explains CIMD on localhost", async ({
  page,
  launch,
}) => {
  const app = await launch({ AUTH_SECRET: "", AUTH_HUGGINGFACE_ISSUER: "" });
  await page.goto(`${app.url}/dashboard`);
  await expect(alert(page)).toContainText(
    /AUTH_SECRET is not set.*cannot fetch a client document from http:\/\/localhost/,
  );
  await expect(page.getByText("Sandbox.")).toHaveCount(0);
  const start = await new Visitor().send(`${app.url}/oauth/signin/huggingface`, {});
  expect(start.headers.get("location")).toBe(`${app.url}/signin`);
});

test("behind nginx with its default buffers, nothing that a response combines is too large", async ({
  page,
  hub,
  launch,
}) => {
  test.skip(lacksNginx(), "nginx is not installed");
  const [port, upstream] = [await freePort(), await freePort()];
  const site = `https://localhost:${port}`;
  const app = await launch({ AUTH_URL: site, HF_OAUTH_SCOPES: HUB_SCOPES.join(" ") }, { port: upstream });
  const nginx = await startNginx(port, upstream);
  const statuses = [];
  page.on("response", (response) => statuses.push(response.status()));
  // Escapes grow again inside a redirect's query.
  const deepLink = `/dashboard/organizations?q=${"%2F".repeat(257)}`;
  const { admin } = hub.state.accounts;
  try {
    // Each round refreshes twice, within the hour that the sandbox's ID tokens last.
    hub.state.tokenSeconds = 600;
    for (const [name, email] of [
      ["测".repeat(40), admin.email],
      ["🦙".repeat(90), `${"a".repeat(200)}@example.com`],
    ]) {
      Object.assign(admin, { name, email });
      await page.context().clearCookies();
      for (const again of [false, true]) {
        await signIn(
          page,
          again ? `${site}/signin?callbackUrl=${encodeURIComponent(deepLink)}` : site + deepLink,
        );
        await expect(page).toHaveURL(site + deepLink);
      }
      await app.advance(700);
      await page.goto(`${site}/dashboard`);
      await expectSignedIn(page, [...name].slice(0, 32).join(""));
      await expect(page.getByRole("main").locator("img")).toHaveAttribute("src", /avatars/);

      // A refresh and a guard's redirect in one response. Next.js then writes the proxy's cookie again, a second later.
      await app.advance(700);
      hub.state.faults.push({ on: "/oauth/userinfo", status: 401, before: sleep(2000) });
      const redirect = (await page.goto(site + deepLink)).request().redirectedFrom();
      expect(await (await redirect.response()).headerValues("set-cookie")).toHaveLength(1);
      await expect(page.locator("[name=callbackUrl]").first()).toHaveValue(/^\/dashboard\/organizations/);
      hub.state.faults = [];
    }
    expect(statuses).not.toContain(502);
  } finally {
    await nginx.stop();
  }
});
