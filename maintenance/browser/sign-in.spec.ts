import { expect, test } from "../../e2e/fixtures";
import { DASHBOARD_PAGES } from "../../e2e/support/dashboard";
import {
  alert,
  button,
  expectSignedIn,
  grantAccess,
  sessionCookies,
  signIn,
  signInButton,
  submit,
} from "../../e2e/support/steps";
import { Visitor } from "../../e2e/support/visitor";
import { LABS, manyOrgs } from "../../sandbox/accounts";
import { APPS } from "../../sandbox/apps";
import { APP_NAME } from "../support/pages";

const MODES = { "a registered app": APPS.registered, "a public app": APPS.public, CIMD: {} };

for (const [mode, settings] of Object.entries(MODES)) {
  test(`as ${mode}, a user signs in, grants more, and is refreshed`, async ({ page, hub, launch }) => {
    const app = await launch(settings);
    await signIn(page, app.url);
    expect(hub.seen("/oauth/authorize")[0].params).toMatchObject({
      client_id: settings.AUTH_HUGGINGFACE_ID ?? `${app.url}/.well-known/oauth-cimd`,
      redirect_uri: `${app.url}/oauth/callback/huggingface`,
      scope: "openid profile email",
      code_challenge_method: "S256",
      state: expect.any(String),
      nonce: expect.any(String),
    });
    expect("authorization" in hub.seen("authorization_code")[0].headers).toBe(mode === "a registered app");

    await page.goto(`${app.url}/denied?scope=jobs`);
    await grantAccess(page);
    await app.advance(9 * 3600);
    await page.reload();
    await expect(page.getByRole("list", { name: "Granted scopes" })).toContainText("jobs");
    expect(hub.seen("refresh_token")).toHaveLength(1);
  });
}

test("over https, oidc-provider accepts the CIMD document and the cookies are secure", async ({
  page,
  launch,
  front,
}) => {
  const site = await front({ tls: true });
  site.targets.push((await launch({ AUTH_URL: site.url })).url);
  await signIn(page, site.url);
  await expectSignedIn(page);
  expect(await page.context().cookies(site.url)).toEqual([
    expect.objectContaining({
      name: expect.stringMatching(/^__Host-hf-auth\.\d+\.session/),
      secure: true,
      httpOnly: true,
      sameSite: "Lax",
    }),
  ]);
  expect((await page.reload()).headers()["strict-transport-security"]).toContain("max-age=");
  await submit(page, button(page, "Sign out"));
  await page.goto(`${site.url}/dashboard`);
  await expect(signInButton(page)).toBeVisible();
});

test("the CIMD document is cacheable and cookie-free, even for a visitor whose token is due", async ({
  app,
}) => {
  const visitor = new Visitor();
  await visitor.signIn(app.url, "admin");
  await app.advance(9 * 3600);
  const response = await visitor.send(`${app.url}/.well-known/oauth-cimd`);
  expect(response.status).toBe(200);
  expect(response.headers.get("cache-control")).toBe("public, max-age=300");
  expect(response.headers.getSetCookie()).toEqual([]);
  const document = await response.json();
  expect(document).toEqual({
    client_id: `${app.url}/.well-known/oauth-cimd`,
    client_name: APP_NAME,
    client_uri: app.url,
    redirect_uris: [`${app.url}/oauth/callback/huggingface`],
    token_endpoint_auth_method: "none",
  });
});

test("a Hub that fails on an SVG logo signs a user in", async ({ page, app, hub }) => {
  hub.state.refusesSvgLogos = true;
  await signIn(page, app.url);
  await expectSignedIn(page);
});

test("the session has the Hub's id, and no page, payload or JSON has a token", async ({ page, app, hub }) => {
  await signIn(page, app.url, "admin", ["Example Labs"]);
  await page.getByText("Ask for more").click();
  for (const scope of ["read-repos", "inference-api"]) await page.locator(`[value="${scope}"]`).check();
  await grantAccess(page, button(page, "Request these scopes"));

  const session = await (await page.request.get(`${app.url}/oauth/session`)).json();
  expect(session.user).toMatchObject({ id: hub.state.accounts.admin.id, name: "Admin Alpaca" });
  for (const path of [
    "/signin",
    "/oauth/session",
    "/api/auth/session",
    "/api/viewer",
    "/api/me",
    ...DASHBOARD_PAGES,
  ]) {
    for (const headers of [{}, { rsc: "1" }]) {
      const response = await page.request.get(`${app.url}${path}`, { headers });
      expect(response.status(), path).toBe(200);
      expect(response.headers()["cache-control"], path).toMatch(/private.*no-store/);
      expect(response.headers()["set-cookie"], path).toBeUndefined();
      expect(JSON.stringify(response.headers()) + (await response.text()), path).not.toContain("hf_oauth_");
    }
  }
});

test("with HF_OAUTH_ORG_ID, an outsider is told why, and a member who leaves is out within a minute", async ({
  page,
  hub,
  launch,
}) => {
  const app = await launch({ HF_OAUTH_ORG_ID: LABS.id });
  await signIn(page, app.url, "outsider");
  expect(hub.seen("/oauth/authorize")[0].params.orgIds).toBe(LABS.id);
  await expect(alert(page)).toContainText("for members of one organization");
  expect(await sessionCookies(page)).toEqual([]);

  await page.context().clearCookies();
  await signIn(page, app.url, "writer");
  await expectSignedIn(page, "Writer Wombat");
  hub.state.accounts.writer.memberships = [];
  await app.advance(59);
  await page.reload();
  await expect(alert(page)).toContainText("not a member");
  expect(await (await page.request.get(`${app.url}/oauth/session`)).json()).toBeNull();
  expect((await page.request.get(`${app.url}/api/me`)).status()).toBe(403);
});

for (const count of [200, 2000]) {
  test(`with ${count} orgs, a 1 KB token and the longest deep link, sign-in's headers stay under 4 KB`, async ({
    app,
    hub,
  }) => {
    hub.state.accounts.member.memberships = manyOrgs(count);
    const callbackUrl = "/dashboard?q=".padEnd(800, "x");
    const size = ({ headers }) =>
      [...headers].reduce((sum, [name, value]) => sum + name.length + value.length + 4, 30);
    const visitor = new Visitor();
    expect(size(await visitor.send(`${app.url}/oauth/signin/huggingface`, { callbackUrl }))).toBeLessThan(
      4096,
    );
    const callback = await visitor.signIn(app.url, "member", { callbackUrl });
    expect(callback.headers.get("location")).toBe(app.url + callbackUrl);
    expect(size(callback)).toBeLessThan(4096);
    expect(hub.seen("/oauth/userinfo")[0].headers.authorization.length).toBeGreaterThan(1000);
    await app.advance(9 * 3600);
    expect(size(await visitor.send(`${app.url}/dashboard`))).toBeLessThan(4096);
  });
}

test("signing in, granting and signing out work without JavaScript", async ({ browser, app }) => {
  const page = await browser.newPage({ javaScriptEnabled: false });
  await signIn(page, `${app.url}/dashboard/organizations?q=labs`);
  await grantAccess(page);
  await expect(page.getByText("admin role")).toBeVisible();
  await submit(page, button(page, "Sign out"));
  await page.goto(`${app.url}/dashboard`);
  await expect(signInButton(page)).toBeVisible();
  await page.close();
});

test("a token answer without a scope grants what the token carries", async ({ page, hub, signInAs }) => {
  Object.assign(hub.state, { omitsScope: true, withheldScopes: ["webhooks"] });
  await signInAs("admin", { scopes: ["jobs", "webhooks"] });
  await expect(page.getByRole("list", { name: "Granted scopes" }).locator("code")).toHaveText([
    "email",
    "jobs",
    "openid",
    "profile",
  ]);
});

test("if the Hub lists orgs only under read-memberships, a member's second try gets them in", {
  tag: "@slow",
}, async ({ page, hub, launch }) => {
  hub.state.orgsNeedMemberships = true;
  const app = await launch({ HF_OAUTH_ORG_ID: LABS.id });
  await signIn(page, app.url, "writer");
  await expect(alert(page)).toContainText("for members of one organization");
  // The second try may start on any page, such as an owner's own error page.
  await signIn(page, app.url, "writer");
  await expectSignedIn(page, "Writer Wombat");
});

test("Change account leads a newcomer to another account", { tag: "@slow" }, async ({
  page,
  app,
  signInAs,
}) => {
  await signInAs("admin");
  await submit(page, page.getByRole("link", { name: "Change account" }));
  await submit(page, button(page, "Log out of the sandbox"));
  expect(new URL(page.url()).origin).toBe(app.url);
  await signIn(page, app.url, "writer");
  await expectSignedIn(page, "Writer Wombat");
});
