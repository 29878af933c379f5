// A token is shown once and cannot be revoked, so the console must lose neither it nor what was typed.
import { EXCHANGE_GRANT } from "../../sandbox/apps";
import { expect, test } from "../fixtures";
import {
  alert,
  button,
  gate,
  hydrated,
  issueToken,
  signIn,
  signInButton,
  status,
  submit,
} from "../support/steps";
import { translate, translated } from "../support/translate";
import { AS_ADMIN, CONSOLE, prepareConsole, replayableForm } from "./console";

const tokens = (page) => page.getByRole("region", { name: "Issued token" });
const email = (page) => page.locator("[name=email]");
const history = (page) => page.getByRole("list", { name: "History" }).getByRole("listitem");

test.beforeEach(prepareConsole);

test("on a translated phone, a token outlasts Copy, a slip, a failure and another token, until it is dismissed", async ({
  page,
  context,
  hub,
  signInAs,
}) => {
  await context.grantPermissions(["clipboard-read", "clipboard-write"]);
  await page.setViewportSize({ width: 360, height: 640 });
  await signInAs("admin", AS_ADMIN);
  await translate(page);
  const slow = gate();
  hub.state.faults.push({ on: EXCHANGE_GRANT, times: 1, after: slow.opened });
  await email(page).fill("writer@example.com");
  for (const _ of [1, 2]) await email(page).press("Enter");
  slow.open();
  await expect(status(page)).toBeInViewport();
  await email(page).press("Enter");
  await button(page, "Copy token").click();
  await expect(button(page, "Copied")).toBeVisible();
  const token = await page.evaluate(() => navigator.clipboard.readText());
  expect((await translated(page)).join(" ")).not.toMatch(/hf_oauth_|writer@|admin-alpaca|openid/);

  await email(page).fill("nobody@example.com");
  await email(page).press("Enter");
  await expect(alert(page)).toBeInViewport({ ratio: 1 });
  await issueToken(page, "member@example.com");
  await expect(button(page, "Issue token")).toBeFocused();
  await expect(tokens(page)).toHaveText([/member@example.com/, new RegExp(token)]);
  expect(hub.seen(EXCHANGE_GRANT)).toHaveLength(3);

  // The two clicks of a double click.
  for (const detail of [1, 2])
    await button(tokens(page).first(), "Dismiss").dispatchEvent("click", { detail });
  await expect(tokens(page)).toHaveText([new RegExp(token)]);
});

test("a token outlasts an outage, Try again, an old sign-in and a reload that the admin calls off", {
  tag: "@slow",
}, async ({ page, app, hub, signInAs }) => {
  await signInAs("admin", AS_ADMIN);
  await translate(page);
  const slow = gate();
  hub.state.faults.push({ on: EXCHANGE_GRANT, times: 1, after: slow.opened });
  const issued = issueToken(page, "writer@example.com");
  await expect.poll(() => hub.seen(EXCHANGE_GRANT)).toHaveLength(1);
  hub.state.faults.push({ on: "/oauth/userinfo", status: 503 });
  slow.open();
  await issued;
  await expect(alert(page)).toContainText("The Hub is unreachable");
  await email(page).fill("member@example.com");
  hub.state.faults = [];
  await button(page, "Try again").click();
  await expect(history(page).first()).toBeVisible();
  await expect(email(page)).toHaveValue("member@example.com");

  const asked = page.waitForEvent("dialog").then((dialog) => dialog.dismiss());
  await page.evaluate(() => void setTimeout(() => location.reload()));
  await asked;
  await app.advance(3601);
  await button(page, "Issue token").click();
  await expect(page.getByText("Confirm that it is you")).toBeVisible();
  await expect(tokens(page)).toHaveText([/writer@example.com/]);
});

test("a sign-out in another tab takes the token away, with no question", { tag: "@slow" }, async ({
  page,
  context,
  app,
  signInAs,
}) => {
  await signInAs("admin", AS_ADMIN);
  await hydrated(page);
  await issueToken(page, "writer@example.com");
  page.on("dialog", (dialog) => dialog.dismiss());
  const other = await context.newPage();
  await other.goto(`${app.url}/dashboard`);
  await submit(other, button(other, "Sign out"));
  await expect(signInButton(page)).toBeVisible();
});

test("a cut connection says that a token may exist, and the next admin does not get what was typed", async ({
  page,
  context,
  app,
  hub,
  signInAs,
}) => {
  await signInAs("admin", AS_ADMIN);
  await hydrated(page);
  await page.route(`**${CONSOLE}`, (route) => route.fetch().then(() => route.abort()), { times: 1 });
  await email(page).fill("member@example.com");
  await page.locator("[value=read-repos]").check();
  await button(page, "Issue token").click();
  await expect(alert(page)).toContainText("a token may exist");
  await expect(email(page)).toHaveValue("member@example.com");
  await expect(page.locator("[value=read-repos]")).toBeChecked();
  await button(page, "Update the history").click();
  await expect(history(page).first()).toContainText(/member@example.com issued.*read-repos/);

  await submit(page, button(page, "Sign out"));
  await context.clearCookies({ domain: new URL(hub.url).hostname });
  hub.state.accounts.writer.memberships[0].role = "admin";
  await signIn(page, app.url + CONSOLE, "writer", ["Example Labs"]);
  await expect.poll(() => page.evaluate(() => sessionStorage.getItem("hf-auth.token-request"))).toBeNull();
  await expect(email(page)).toHaveValue("");
});

test("the short history has no holes and no codes, and Show all keeps the token", { tag: "@slow" }, async ({
  page,
  hub,
  launch,
}) => {
  const app = await launch();
  const { admin, post } = await replayableForm(app);
  await post(admin, ["write-repos"]);
  hub.state.faults.push({ on: EXCHANGE_GRANT, times: 1, status: 400, body: { error: "invalid_client" } });
  await post(admin);
  for (let count = 0; count < 54; count++) {
    if (count % 18 === 0) await app.advance(61);
    await post(admin);
  }
  await signIn(page, app.url + CONSOLE, "admin", ["Example Labs"]);
  await translate(page);
  await issueToken(page, "member@example.com");
  await expect(history(page)).toHaveText(Array(50).fill(/ issued /));
  await page.getByRole("link", { name: "Show all 57" }).click();
  await expect(history(page)).toHaveCount(57);
  await expect(history(page).nth(-2)).toContainText("the Hub refused the exchange app");
  await expect(tokens(page)).toHaveText([/member@example.com/]);
});

test("a link that fails offline leaves the token within reach", { tag: "@slow" }, async ({
  page,
  context,
  signInAs,
}) => {
  await context.grantPermissions(["clipboard-read", "clipboard-write"]);
  await signInAs("admin", AS_ADMIN);
  await hydrated(page);
  await issueToken(page, "writer@example.com");
  await context.setOffline(true);
  const asked = page.waitForEvent("dialog").then((dialog) => dialog.dismiss());
  await page.getByRole("link", { name: "Overview" }).click({ noWaitAfter: true });
  await asked;
  await button(page, "Copy token").click();
  expect(await page.evaluate(() => navigator.clipboard.readText())).toMatch(/^hf_oauth_/);
});

test("after a new deployment the form says to reload, and not that a token may exist", {
  tag: "@slow",
}, async ({ page, signInAs }) => {
  await signInAs("admin", AS_ADMIN);
  await hydrated(page);
  const headers = { "x-nextjs-action-not-found": "1" };
  await page.route(`**${CONSOLE}`, (route) => route.fulfill({ status: 404, headers }));
  await issueToken(page, "writer@example.com");
  await expect(alert(page)).toContainText("so nothing was done. Reload the page.");
});

test("a token that is issued while Redis is down is in another instance's history afterwards", {
  tag: "@slow",
}, async ({ page, redis, launch }) => {
  const [app, other] = await Promise.all([1, 2].map(() => launch({ REDIS_URL: redis.url })));
  redis.process.kill("SIGSTOP");
  await page.goto(`${app.url}/signin`);
  await submit(page, button(page, "company account"));
  await submit(page, page.locator("button[value=writer]"));
  expect(app.logged("redis_unavailable")).toHaveLength(1);
  redis.process.kill("SIGCONT");
  await signIn(page, other.url + CONSOLE, "admin", ["Example Labs"]);
  await expect(async () => {
    await page.reload();
    expect(await history(page).allTextContents()).toEqual([
      expect.stringMatching(/writer@example.com issued/),
    ]);
  }).toPass();
});
