// Who a tab shows, after something has happened in another tab or while it was away.
import { expect, test } from "../../e2e/fixtures";
import {
  button,
  expectSignedIn,
  hydrated,
  passHub,
  signIn,
  signInButton,
  status,
  submit,
} from "../../e2e/support/steps";

const ADMIN = "Admin Alpaca";

async function signOutElsewhere(context, app) {
  const other = await context.newPage();
  await other.goto(`${app.url}/signout`);
  await submit(other, button(other.getByRole("main"), "Sign out"));
  await hydrated(other);
  return other;
}

/** Leaves as a <Link> does, so that Next.js keeps the page for Back. */
async function leaveFor(page, path) {
  await hydrated(page);
  await page.evaluate((path) => window.next.router.push(path), path);
  await page.waitForURL(`**${path}`);
}

async function expectNobody(page) {
  await expect(signInButton(page)).toBeVisible();
  await expect(page.locator("body")).not.toContainText(ADMIN);
}

for (const isHeard of [true, false]) {
  test(`Back shows nobody who has signed out (the tab heard of it: ${isHeard})`, async ({
    page,
    context,
    app,
    signInAs,
  }) => {
    await signInAs("admin");
    await leaveFor(page, "/denied");
    await expect(status(page)).toContainText("Nothing is in your way");
    if (isHeard) {
      await signOutElsewhere(context, app);
      await expect(signInButton(page)).toBeVisible();
    } else await page.request.post(`${app.url}/oauth/signout`);
    await page.evaluate(() => history.back());
    await page.waitForURL(/signin.*callbackUrl=%2Fdashboard/);
    await expectNobody(page);
  });
}

test("a page that the browser itself restores asks who is signed in", async ({ page, app, signInAs }) => {
  await signInAs("admin");
  await hydrated(page);
  await page.request.post(`${app.url}/oauth/signout`);
  // Chromium restores no page whose cookies have changed, but other browsers may.
  await page.evaluate(() => dispatchEvent(new PageTransitionEvent("pageshow", { persisted: true })));
  await expectNobody(page);
});

test("the pages outside the dashboard follow a change of account, a sign-out and a sign-in", async ({
  page,
  context,
  app,
  hub,
  signInAs,
}) => {
  await signInAs("admin", { path: "/denied?scope=jobs" });
  const [start, signInPage, signOutPage, other] = await Promise.all(
    [1, 2, 3, 4].map(() => context.newPage()),
  );
  await Promise.all([
    start.goto(app.url),
    signInPage.goto(`${app.url}/signin`),
    signOutPage.goto(`${app.url}/signout`),
  ]);
  const tabs = [page, start, signInPage, signOutPage];
  await Promise.all(tabs.map(hydrated));
  await expect(signInPage.getByRole("link", { name: `Continue as ${ADMIN}` })).toBeVisible();

  await context.clearCookies({ domain: new URL(hub.url).hostname });
  await signIn(other, app.url, "writer");
  await expect(signInPage.getByRole("link", { name: "Continue as Writer Wombat" })).toBeVisible();
  for (const tab of tabs) await expect(button(tab.getByRole("banner"), "Writer Wombat")).toBeVisible();

  await submit(other, button(other, "Sign out"));
  for (const tab of [page, start, signInPage]) await expect(signInButton(tab)).toBeVisible();
  await expect(signInPage.getByText("Continue as")).toHaveCount(0);
  await expect(status(signOutPage)).toContainText("You are not signed in");
  await expect(button(signOutPage, "Sign out")).toHaveCount(0);

  await Promise.all(tabs.map(hydrated));
  await signIn(other, app.url, "writer");
  await expect(start.getByRole("link", { name: "Open the dashboard" })).toBeVisible();
  await expect(button(signOutPage.getByRole("main"), "Sign out")).toBeVisible();
});

test("in an outage, /signout still offers to end the session", async ({ page, app, hub, signInAs }) => {
  await signInAs("admin", { path: "/logo.svg" });
  hub.state.faults.push({ on: "refresh_token", status: 503 });
  await app.advance(3 * 24 * 3600);
  await page.goto(`${app.url}/signout`);
  await expect(button(page, "Sign out")).toBeVisible();
});

test("Sign out on /denied lets another account go on to the same page", async ({
  page,
  context,
  app,
  hub,
  signInAs,
}) => {
  const destination = "/dashboard/organizations?q=labs";
  await signInAs("writer", { path: `/denied?scope=jobs&callbackUrl=${encodeURIComponent(destination)}` });
  await submit(page, button(page.getByRole("main"), "Sign out"));
  await context.clearCookies({ domain: new URL(hub.url).hostname });
  await submit(page, signInButton(page));
  await passHub(page);
  await expect(page).toHaveURL(app.url + destination);
});

test("the user's menu closes when Tab leaves it", async ({ page, signInAs }) => {
  await signInAs("admin");
  await expectSignedIn(page);
  await button(page.getByRole("banner"), ADMIN).focus();
  for (const key of ["Enter", "Tab", "Tab"]) await page.keyboard.press(key);
  await expect(button(page.getByRole("banner"), "Sign out")).toBeFocused();
  await page.keyboard.press("Tab");
  await expect(page.locator("#user-menu")).toBeHidden();
  await expect(page.getByRole("complementary").locator(":focus")).toHaveCount(1);
});
