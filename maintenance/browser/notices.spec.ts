// What the pages say when the Hub, or the user on the Hub, did not do as expected.
import { expect, test } from "../../e2e/fixtures";
import { inspect } from "../../e2e/support/inspect";
import {
  alert,
  button,
  expectSignedIn,
  grantAccess,
  hydrated,
  passHub,
  signIn,
  signInButton,
  status,
  submit,
} from "../../e2e/support/steps";
import { translate, translated } from "../../e2e/support/translate";
import { LABS } from "../../sandbox/accounts";

const NEEDS_JOBS = "/denied?scope=jobs&callbackUrl=%2Fdashboard";
const news = (page) => page.locator("body > [role=status]");

test("a scope that was withheld is named once, and the destination is unchanged", async ({
  page,
  app,
  hub,
}) => {
  hub.state.withheldScopes = ["email", "jobs"];
  await signIn(page, `${app.url}/dashboard?a=b`);
  await expect(news(page)).toContainText("asked for email, which was not granted");
  await expect(page).toHaveURL(`${app.url}/dashboard?a=b`);
  await inspect(page, "withheld");
  await page.getByRole("link", { name: "Organizations" }).click();
  await expect(news(page)).toHaveCount(0);

  await page.goto(app.url + NEEDS_JOBS);
  await grantAccess(page);
  await expect(news(page)).toContainText("email, jobs");
  await page.reload();
  await expect(button(page.getByRole("banner"), "Admin Alpaca")).toBeVisible();
  await expect(news(page)).toHaveCount(0);
});

test("coming back as another Hub account is pointed out, and as the same one is not", async ({
  page,
  context,
  app,
  hub,
  signInAs,
}) => {
  await signInAs("admin", { path: "/denied?scope=webhooks" });
  await grantAccess(page);
  await expect(button(page.getByRole("banner"), "Admin Alpaca")).toBeVisible();
  await expect(news(page)).toHaveCount(0);
  await context.clearCookies({ domain: new URL(hub.url).hostname });
  await page.goto(app.url + NEEDS_JOBS);
  await submit(page, button(page, "Grant access"));
  await passHub(page, "writer");
  await expect(news(page)).toContainText(
    "another Hugging Face account, and are now signed in as Writer Wombat",
  );
});

for (const [how, end] of Object.entries({
  "a sign-out": ({ page, app }) => page.request.post(`${app.url}/oauth/signout`),
  "a revocation": ({ hub }) => hub.revoke("admin"),
})) {
  test(`Cancel after ${how} says that the user is signed out, and keeps the destination`, async ({
    page,
    app,
    hub,
    signInAs,
  }) => {
    await signInAs("admin", { path: "/denied?scope=jobs&callbackUrl=%2Fdashboard%3Fa%3Db" });
    await submit(page, button(page, "Grant access"));
    await end({ page, app, hub });
    await submit(page, button(page, "Cancel"));
    await expect(status(page)).toContainText("You cancelled, and you are signed out");
    await submit(page, signInButton(page));
    await passHub(page);
    await expect(page).toHaveURL(`${app.url}/dashboard?a=b`);
  });
}

test("a 429 is not called an outage, and Try again says how it went", async ({
  page,
  context,
  hub,
  launch,
}) => {
  const app = await launch();
  await signIn(page, app.url);
  hub.state.faults.push({ on: "/oauth/userinfo", status: 429, headers: { "retry-after": "30" } });
  await app.advance(59);
  await page.reload();
  await expect(alert(page)).toContainText("The Hub is limiting requests");
  await translate(page);
  await button(page, "Try again").click();
  await expect(page.getByText("This page is up to date.")).toBeVisible();
  await context.setOffline(true);
  await button(page, "Try again").click();
  await expect(page.getByText("Check your connection.")).toBeVisible();
  await context.setOffline(false);

  hub.state.faults = [];
  await app.advance(31);
  await button(page, "Try again").press("Enter");
  await expect(alert(page)).toHaveCount(0);
  await expect(page.getByRole("main")).toBeFocused();
});

for (const javaScriptEnabled of [true, false]) {
  test.describe(`with JavaScript ${javaScriptEnabled ? "on" : "off"}`, () => {
    test.use({ javaScriptEnabled });
    test("the SSO notice leads to the org on the Hub, and Try again then works at once", async ({
      page,
      context,
      app,
      signInAs,
    }) => {
      await signInAs("sso", { orgs: [LABS.name], path: `/denied?orgId=${LABS.id}&callbackUrl=%2Fdashboard` });
      if (javaScriptEnabled) await hydrated(page);
      const link = alert(page).getByRole("link", { name: "Open Example Labs on the Hub" });
      const [onHub] = await Promise.all([context.waitForEvent("page"), link.click()]);
      await submit(onHub, button(onHub, "Log in with SSO"));
      await button(page, "Try again").click();
      await expectSignedIn(page, "Pending Panda");
      await page.goto(`${app.url}/dashboard/organizations`);
      await expect(page.getByRole("list", { name: "Organizations" })).toContainText("Granted");
    });
  });
}

test("the page for refusals, ours or the built-in one, does not repeat a cached restriction or role", async ({
  page,
  app,
  hub,
  signInAs,
}) => {
  await signInAs("sso", { orgs: [LABS.name] });
  const [membership] = hub.state.accounts.sso.memberships;
  membership.role = "read";
  const query = `?reason=restricted&orgId=${LABS.id}&role=admin`;
  await page.goto(`${app.url}/oauth/error${query}`);
  await expect(page.getByRole("link", { name: "on the Hub" })).toHaveAttribute(
    "href",
    `${hub.url}/example-labs`,
  );
  membership.restrictions = [];
  await page.reload();
  await expect(page.getByRole("alert")).toContainText("not an admin");
  membership.role = "admin";
  await page.goto(`${app.url}/denied${query}`);
  await expect(status(page)).toContainText("Nothing is in your way");
});

test("someone who was removed from the required org reads why on the sign-in page", async ({
  page,
  hub,
  launch,
}) => {
  const app = await launch({ HF_OAUTH_ORG_ID: LABS.id });
  await signIn(page, app.url, "writer", [LABS.name]);
  hub.state.accounts.writer.memberships = [];
  await app.advance(59);
  await page.goto(`${app.url}/signin`);
  await expect(alert(page)).toContainText("does not list your account as a member");
});

test("the organizations page works translated and by keyboard, and leaves handles and ids alone", async ({
  page,
  context,
  signInAs,
}) => {
  await context.grantPermissions(["clipboard-read", "clipboard-write"]);
  await signInAs("member");
  await translate(page);
  await page.getByRole("link", { name: "Organizations" }).click();
  await page.getByRole("link", { name: "Show ids" }).press("Enter");
  await expect(page.getByRole("link", { name: "Hide ids" })).toBeVisible();
  await button(page, "Copy id of Example Labs").click();
  await expect(button(page, "Copied")).toBeVisible();
  expect((await translated(page)).join(" ")).not.toMatch(/example-labs|[0-9a-f]{24}/);

  await page.getByRole("link", { name: "Next", exact: true }).press("Enter");
  await expect(page.getByText("Page 2 of 10")).toBeVisible();
  await expect(page.getByRole("main")).toBeFocused();
  await expect(page.getByRole("heading", { name: "Example Guild 20", exact: true })).toBeInViewport();
  await page.getByRole("link", { name: "Overview" }).press("Enter");
  await expectSignedIn(page, "Member Meerkat");
  await expect(page.getByRole("link", { name: "Overview" })).toBeFocused();
  expect((await translated(page)).join(" ")).not.toMatch(/member-meerkat|member@|read-repos/);
});
