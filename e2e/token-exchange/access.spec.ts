// Who may use the console.
import { LABS } from "../../sandbox/accounts";
import { APPS, EXCHANGE_GRANT } from "../../sandbox/apps";
import { expect, test } from "../fixtures";
import { alert, button, grantAccess, hydrated, issueToken, signIn, status, submit } from "../support/steps";
import { Visitor } from "../support/visitor";
import { AS_ADMIN, CONSOLE, prepareConsole, replayableForm } from "./console";

test.beforeEach(prepareConsole);

test("nobody but an unrestricted admin of the bound org causes an exchange request", async ({ app, hub }) => {
  const { admin, post } = await replayableForm(app);
  // The outsider's org takes the bound org's handle.
  const [rival] = hub.state.accounts.outsider.memberships;
  rival.org = { ...rival.org, handle: LABS.handle };
  await post(new Visitor());
  for (const [account, orgIds] of [
    ["writer", LABS.id],
    ["outsider", rival.org.id],
    ["sso", LABS.id],
  ]) {
    const visitor = new Visitor();
    await visitor.signIn(app.url, account, { orgIds });
    await post(visitor);
    expect(await (await visitor.send(app.url + CONSOLE)).text()).not.toContain("History");
  }
  expect(hub.seen(EXCHANGE_GRANT)).toEqual([]);
  await post(admin);
  expect(hub.seen(EXCHANGE_GRANT)).toHaveLength(1);
  expect(app.logged("token_exchange").map(({ outcome }) => outcome)).toEqual([
    "signed_out",
    "role_too_low",
    "not_member",
    "restricted",
    "issued",
  ]);
});

test("a demoted admin cannot issue a token", async ({ page, hub, signInAs }) => {
  await signInAs("admin", AS_ADMIN);
  hub.state.accounts.admin.memberships[0].role = "write";
  await page.locator("[name=email]").fill("writer@example.com");
  await button(page, "Issue token").click();
  await expect(alert(page)).toContainText("not an admin of Example Labs");
  expect(hub.seen(EXCHANGE_GRANT)).toEqual([]);
});

test("the whoami check has the console's guard, so a demoted admin cannot use it", async ({
  page,
  hub,
  signInAs,
}) => {
  await signInAs("admin", AS_ADMIN);
  await hydrated(page);
  await issueToken(page, "writer@example.com");
  hub.state.accounts.admin.memberships[0].role = "write";
  await button(page, "Check with whoami").click();
  await expect(alert(page)).toContainText("not an admin of Example Labs");
  expect(hub.seen("/api/whoami-v2")).toEqual([]);
});

test("when the Hub cannot confirm the admin, nothing is issued and nothing typed is lost", async ({
  page,
  hub,
  signInAs,
}) => {
  await signInAs("admin", AS_ADMIN);
  hub.state.faults.push({ on: "/oauth/userinfo", status: 500 });
  await issueToken(page, "writer@example.com");
  await expect(alert(page)).toContainText("The Hub is unreachable");
  await expect(page.locator("[name=email]")).toHaveValue("writer@example.com");
  expect(hub.seen(EXCHANGE_GRANT)).toEqual([]);
});

test("an admin may issue 20 tokens a minute", async ({ hub, launch }) => {
  const app = await launch();
  const { admin, post } = await replayableForm(app);
  const pages = await Promise.all(Array.from({ length: 22 }, async () => (await post(admin)).text()));
  expect(pages.filter((page) => page.includes("limit of 20 tokens a minute"))).toHaveLength(2);
  expect(hub.seen(EXCHANGE_GRANT)).toHaveLength(20);
  await app.advance(61);
  expect(await (await post(admin)).text()).toContain("Token issued for");
});

for (const listsUngrantedOrgs of [true, false]) {
  test(`an admin is led to grant the org (ungranted orgs listed: ${listsUngrantedOrgs})`, async ({
    page,
    hub,
    signInAs,
  }) => {
    hub.state.listsUngrantedOrgs = listsUngrantedOrgs;
    await signInAs("admin", { path: CONSOLE });
    await expect(button(page, "Issue token")).toHaveCount(0);
    hub.state.withheldScopes = [];
    await grantAccess(page);
    const [first, second] = hub.seen("/oauth/authorize").map(({ params }) => params);
    const needsProof = !listsUngrantedOrgs || first.scope.includes("read-memberships");
    const scopes = `${first.scope}${needsProof ? " read-memberships read-billing" : ""}`;
    expect([second.orgIds, second.scope.split(" ").sort()]).toEqual([
      LABS.id,
      [...new Set(scopes.split(" "))].sort(),
    ]);
    await expect(button(page, "Issue token")).toBeVisible();
  });
}

for (const [mode, settings] of Object.entries({
  "a registered app": APPS.registered,
  "a public app": APPS.public,
  CIMD: {},
})) {
  test(`as ${mode}, an admin confirms an old sign-in with one click, and issues a token that whoami accepts`, {
    tag: mode === "CIMD" ? [] : "@slow",
  }, async ({ page, hub, launch }) => {
    const app = await launch(settings);
    await signIn(page, app.url + CONSOLE, "admin", ["Example Labs"]);
    await hydrated(page);
    await app.advance(3601);
    await page.locator("[name=email]").fill("member@example.com");
    await page.locator("[value=read-repos]").check();
    await button(page, "Issue token").click();
    await expect(status(page)).toContainText("Confirm that it is you");
    await expect(page.getByRole("heading", { name: "History" })).toHaveCount(0);
    expect(hub.seen(EXCHANGE_GRANT)).toEqual([]);

    // The sandbox's ID tokens last an hour by its own clock.
    await app.advance(-100);
    await submit(page, button(page, "Confirm with Hugging Face"));
    await app.advance(200);
    await expect(page.locator("[name=email]")).toHaveValue("member@example.com");
    await expect(page.locator("[value=read-repos]")).toBeChecked();
    await issueToken(page, "member@example.com");
    await button(page, "Check with whoami").click();
    await expect(
      page.getByText("The Hub accepts this token as member-meerkat, in example-labs."),
    ).toBeVisible();
  });
}

test("an admin awaiting SSO cannot get in by withholding the grant", async ({ app, hub }) => {
  const { post } = await replayableForm(app);
  const visitor = new Visitor();
  hub.state.withheldScopes = [];
  await visitor.signIn(app.url, "sso", { scope: "read-memberships read-billing" });
  await post(visitor);
  expect(app.logged("token_exchange")).toMatchObject([{ outcome: "not_granted" }]);
  expect(hub.seen(EXCHANGE_GRANT)).toEqual([]);
});

test("a non-member's flood costs no Hub calls, and erases nobody's record", async ({ hub, launch }) => {
  const app = await launch();
  const { admin, post } = await replayableForm(app);
  await post(admin, ["write-repos"]);
  const outsider = new Visitor();
  await outsider.signIn(app.url, "outsider");
  const calls = hub.seen().length;
  await Promise.all(Array.from({ length: 30 }, async () => (await post(outsider)).text()));
  expect(hub.seen()).toHaveLength(calls);
  const history = (await (await admin.send(`${app.url}${CONSOLE}?history=all`)).text()).match(
    /<ul aria-label="History".*?<\/ul>/s,
  )[0];
  expect(
    [/scope not allowed/g, /not a member/g, /too many/g].map((outcome) => history.match(outcome).length),
  ).toEqual([1, 20, 1]);
});

test("with Redis, a crash leaves a trace for the next instance, and a sign-out closes the console there", {
  tag: "@slow",
}, async ({ hub, redis, launch }) => {
  const app = await launch({ REDIS_URL: redis.url });
  const [second, third] = await Promise.all(
    [1, 2].map(() => launch({ REDIS_URL: redis.url, AUTH_URL: app.url })),
  );
  const { admin, post } = await replayableForm(app);
  hub.state.faults.push({ on: EXCHANGE_GRANT, after: new Promise(() => {}) });
  post(admin).catch(() => {});
  await expect.poll(() => hub.seen(EXCHANGE_GRANT)).toHaveLength(1);
  await app.stop();
  expect(app.logged("token_exchange_started")).toMatchObject([{ email: "writer@example.com" }]);

  const headers = { cookie: admin.cookies(app.url) };
  const open = () => fetch(second.url + CONSOLE, { headers, redirect: "manual" });
  expect(await (await open()).text()).toContain("no outcome recorded");
  await admin.send(`${third.url}/oauth/signout`, {});
  expect((await open()).headers.get("location")).toMatch(/^\/signin/);
});
