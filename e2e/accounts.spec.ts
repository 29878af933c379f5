import { CLUB, manyOrgs, RIVAL } from "../sandbox/accounts";
import { expect, test } from "./fixtures";
import { alert, button, hydrated, switcher, switchTo } from "./support/steps";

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
  await page.keyboard.press("Tab");
  await page.keyboard.type("GUILD 1999");
  await expect(page.getByRole("complementary").locator("[name=account]")).toHaveText([/Example Guild 1999/]);
  await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  await expect(switcher(page)).toContainText("Example Guild 1999");
  await expect(switcher(page)).toBeFocused();
  await page.reload();
  await expect(switcher(page)).toContainText("Example Guild 1999");
});

test("the menu closes on Escape, and on a click outside", { tag: "@slow" }, async ({ page, signInAs }) => {
  await signInAs("admin");
  for (const dismiss of [
    () => page.keyboard.press("Escape"),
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
