import { CLUB, manyOrgs, RIVAL } from "../sandbox/accounts";
import { expect, test } from "./fixtures";
import { alert, button, hydrated, signIn, switcher, switchTo } from "./support/steps";
import { translate } from "./support/translate";

const ORGS = "/dashboard/organizations";

test("with 2,000 orgs the switcher searches by keyboard, and its choice persists", { tag: "@slow" }, async ({
  page,
  hub,
  signInAs,
}) => {
  hub.state.accounts.member.memberships = manyOrgs(2000);
  await signInAs("member");
  await hydrated(page);
  await switcher(page).focus();
  await page.keyboard.press("Enter");
  await page.keyboard.type("GUILD 1999\n");
  await expect(switcher(page)).toContainText("Example Guild 1999");
  await expect(switcher(page)).toBeFocused();
  await page.reload();
  await expect(switcher(page)).toContainText("Example Guild 1999");
});

test("the menu closes on Escape, on a click outside, and when Tab leaves it", { tag: "@slow" }, async ({
  page,
  signInAs,
}) => {
  await signInAs("admin");
  await hydrated(page);
  for (const dismiss of [
    () => page.keyboard.press("Escape"),
    () => page.locator("#accounts button").last().press("Tab"),
    () => page.getByRole("heading", { name: "Overview" }).click(),
  ]) {
    await switcher(page).click();
    await expect(page.getByLabel("Find an account")).toBeVisible();
    await dismiss();
    await expect(page.getByLabel("Find an account")).toBeHidden();
  }
});

test("the active account is validated on the server", async ({ page, context, app, hub, signInAs }) => {
  await signInAs("admin");
  await switchTo(page, "Example Club");
  const { admin } = hub.state.accounts;
  admin.memberships = admin.memberships.filter(({ org }) => org.id !== CLUB.id);
  await app.advance(59);
  await page.reload();
  await expect(switcher(page)).toContainText("Admin Alpaca");

  await context.addCookies([{ name: "hf-auth.account", value: `${admin.id}.${RIVAL.id}`, url: app.url }]);
  await page.goto(app.url + ORGS);
  await expect(switcher(page)).toContainText("Admin Alpaca");
  await hydrated(page);
  await button(page, "Make active").evaluate((element, id) => element.setAttribute("value", id), RIVAL.id);
  await button(page, "Make active").click();
  await expect(alert(page)).toContainText("not a member");

  await page.goto(app.url + ORGS);
  await hydrated(page);
  await button(page, "Make active").evaluate((element) => element.setAttribute("value", "no-id"));
  await button(page, "Make active").click();
  await expect(page.getByRole("heading", { name: "Page not found" })).toBeVisible();
});

test("the search puts an exact match first, shows handles, ignores accents, and works translated", {
  tag: "@slow",
}, async ({ page, hub, signInAs }) => {
  const [first, second, ...rest] = manyOrgs(30).reverse();
  Object.assign(first.org, { name: "Société Øst", handle: "example-east" });
  hub.state.accounts.member.memberships = [first, second, ...rest];
  await signInAs("member");
  await translate(page);
  await switcher(page).click();
  const [field, found] = [page.getByLabel("Find an account"), page.locator("#accounts button")];
  await expect(field).toBeFocused();
  await field.fill("nobody");
  await expect(page.getByText("No account matches.")).toBeVisible();
  await field.fill("example guild 2");
  await expect(found.first()).toHaveText(/Example Guild 2\s+@example-guild-2$/);
  await field.fill("societe ost");
  await field.press("Enter");
  await expect(switcher(page)).toContainText("Société Øst");
});

test("a tab shows the account that another tab chose, and gets its switcher back after an outage", async ({
  page,
  context,
  app,
  hub,
  signInAs,
}) => {
  await signInAs("admin");
  await hydrated(page);
  const other = await context.newPage();
  await other.goto(app.url + ORGS);
  await hydrated(other);
  await button(other, "Make active Example Club").press("Enter");
  await expect(button(other, "Active Example Club")).toBeFocused();
  await page.getByRole("link", { name: "Organizations" }).click();
  await expect(button(page, "Active Example Club")).toBeVisible();
  await expect(switcher(page)).toContainText("Example Club");

  await switchTo(other, "Example Labs");
  await page.getByRole("link", { name: "Show ids" }).click();
  await expect(switcher(page)).toContainText("Example Labs");

  hub.state.faults.push({ on: "/oauth/userinfo", status: 503 });
  await app.advance(59);
  await page.reload();
  await hydrated(page);
  await expect(switcher(page)).toHaveCount(0);
  hub.state.faults = [];
  await app.advance(3);
  await page.getByRole("link", { name: "Overview" }).click();
  await expect(switcher(page)).toContainText("Example Labs");
});

test("with AUTH_TRUST_HOST and no AUTH_URL, an https site has HSTS and a Secure account cookie", {
  tag: "@slow",
}, async ({ page, launch, front }) => {
  const site = await front({ tls: true });
  site.targets.push((await launch({ AUTH_URL: "", AUTH_TRUST_HOST: "true" })).url);
  await signIn(page, `${site.url}/dashboard`);
  await switchTo(page, "Example Labs");
  expect((await page.reload())?.headers()["strict-transport-security"]).toBe("max-age=31536000");
  expect(await page.context().cookies()).toContainEqual(
    expect.objectContaining({ name: "__Secure-hf-auth.account", secure: true }),
  );
});
