import { expect, test } from "../../e2e/fixtures";
import { button, expectSignedIn, grantAccess, hydrated, submit } from "../../e2e/support/steps";
import { CLUB, LABS, manyOrgs } from "../../sandbox/accounts";

const ORGS = "/dashboard/organizations";
const row = (page, name) =>
  page.getByRole("listitem").filter({ has: page.getByRole("heading", { name, exact: true }) });

async function askFor(page, app, ...scopes) {
  await page.goto(`${app.url}/dashboard`);
  await page.getByText("Ask for more").click();
  for (const scope of scopes) await page.locator(`[value="${scope}"]`).check();
  await grantAccess(page, button(page, "Request these scopes"));
}

test("Grant access asks for that org, keeps the scopes held, and shows at once", async ({
  page,
  app,
  hub,
  signInAs,
}) => {
  await signInAs("admin");
  await askFor(page, app, "jobs");
  await page.goto(app.url + ORGS);
  await expect(row(page, "Example Labs")).toContainText(/Not granted.*enterprise plan/);
  await grantAccess(page, row(page, "Example Labs").getByRole("button", { name: "Grant access" }));
  expect(hub.seen("/oauth/authorize").at(-1).params).toMatchObject({
    orgIds: LABS.id,
    prompt: "consent",
    scope: "openid profile email jobs",
  });
  await expect(row(page, "Example Labs")).toContainText(/Granted.*admin role/);
  await expect(button(page, "Grant access")).toHaveCount(1);
});

test("an admin can copy an org's id, and anyone can ask to see the ids", async ({
  page,
  context,
  signInAs,
}) => {
  await context.grantPermissions(["clipboard-read", "clipboard-write"]);
  await signInAs("admin", { path: ORGS, orgs: ["Example Labs", "Example Club"] });
  await hydrated(page);
  await expect(page.getByText(LABS.id)).toHaveCount(0);
  await expect(button(page, "Copy id")).toHaveText([/Example Labs/]);
  await button(page, "Copy id").click();
  await expect.poll(() => page.evaluate(() => navigator.clipboard.readText())).toBe(LABS.id);
  await page.getByRole("link", { name: "Show ids" }).click();
  await expect(row(page, "Example Club")).toContainText(CLUB.id);
});

test("with read-memberships, a role is not shown as a grant", async ({ page, app, signInAs }) => {
  await signInAs("admin");
  await askFor(page, app, "read-memberships");
  await page.goto(app.url + ORGS);
  await expect(row(page, "Example Club")).toContainText(/Grant unconfirmed.*write role/);
  await expect(button(page, "Grant access")).toHaveCount(2);
  await grantAccess(page, row(page, "Example Labs").getByRole("button", { name: "Grant access" }));
  await expect(row(page, "Example Labs")).toContainText("Granted");
  await expect(row(page, "Example Club")).toContainText("Grant unconfirmed");
});

test("each restriction says what to do, and names stay text", async ({ page, hub, signInAs }) => {
  const [membership] = hub.state.accounts.sso.memberships;
  Object.assign(membership, {
    restrictions: ["sso", "mfa", "new-kind"],
    org: { ...LABS, name: "<b>Labs</b>" },
  });
  await signInAs("sso", { path: ORGS, orgs: ["<b>Labs</b>"] });
  await expect(row(page, "<b>Labs</b>")).toContainText(
    /Waiting on SSO.*Waiting on MFA.*Restricted.*its SSO.*two-factor.*new-kind/,
  );
});

for (const switches of [{ listsUngrantedOrgs: false }, { orgsNeedMemberships: true }]) {
  test(`Choose organizations finds orgs that the Hub does not list, with ${JSON.stringify(switches)}`, async ({
    page,
    hub,
    signInAs,
  }) => {
    Object.assign(hub.state, switches);
    await signInAs("admin", { path: ORGS });
    await expect(page.getByText("No organizations to show")).toBeVisible();
    await submit(page, button(page, "Choose organizations"));
    await page.getByLabel("Example Club").check();
    await submit(page, button(page, "Authorize"));
    await expect(row(page, "Example Club")).toContainText("Granted");
  });
}

test("with 2,000 orgs the page stays small", async ({ page, hub, signInAs }) => {
  hub.state.accounts.member.memberships = manyOrgs(2000);
  await signInAs("member", { path: ORGS });
  expect((await (await page.reload()).text()).length).toBeLessThan(150_000);
  await page.getByRole("link", { name: "Next", exact: true }).click();
  await expect(page.getByText("Page 2 of 100")).toBeVisible();
});

test("the overview reports what was granted, not what was asked", async ({ page, app, hub, signInAs }) => {
  hub.state.withheldScopes = ["jobs"];
  await signInAs("admin");
  await askFor(page, app, "jobs", "read-billing");
  const granted = page.getByRole("list", { name: "Granted scopes" });
  await expect(granted).toContainText("See whether you have a payment method");
  await expect(granted).not.toContainText("jobs");
});

test("declining more access comes back to the same page, and loses nothing", async ({
  page,
  app,
  signInAs,
}) => {
  await signInAs("admin", { path: `${ORGS}?q=labs` });
  await submit(page, button(page, "Grant access"));
  await submit(page, button(page, "Cancel"));
  await expect(page.getByRole("status").first()).toContainText("You are still signed in");
  await grantAccess(page);
  await expect(page).toHaveURL(`${app.url}${ORGS}?q=labs`);
  await page.getByRole("link", { name: "Overview" }).click();
  await expectSignedIn(page);
});
