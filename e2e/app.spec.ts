// Examples to copy. None of them depends on what the start page shows.
import { expect, test } from "./fixtures";
import { DASHBOARD_PAGES } from "./support/dashboard";
import { button, passHub, signInButton, submit } from "./support/steps";

test("every dashboard page sends a stranger to sign in", async ({ page, app }) => {
  for (const path of DASHBOARD_PAGES) {
    await page.goto(app.url + path);
    await expect(page).toHaveURL(/\/signin/);
  }
});

test("a visitor signs in, and signs out from the menu", async ({ page, app }) => {
  await page.goto(`${app.url}/dashboard`);
  await submit(page, signInButton(page));
  await passHub(page, "writer");

  const header = page.getByRole("banner");
  await button(header, "Writer Wombat").click();
  await submit(page, button(header, "Sign out"));
  await page.goto(`${app.url}/dashboard`);
  await expect(page).toHaveURL(/\/signin/);
});

test("an expired token is refreshed, and the user stays signed in", async ({ page, app, hub, signInAs }) => {
  await signInAs("writer", { path: "/dashboard/organizations" });
  for (const refreshes of [1, 2]) {
    await app.advance(9 * 3600);
    await page.reload();
    // The page can list an org only with a token that the Hub accepts.
    await expect(page.getByRole("list", { name: "Organizations" })).toContainText("Example Labs");
    expect(hub.seen("refresh_token")).toHaveLength(refreshes);
  }
});

test("an admin sees their role", async ({ page, signInAs }) => {
  await signInAs("admin", { path: "/dashboard/organizations", orgs: ["Example Labs"] });
  await expect(page.getByText("admin role")).toBeVisible();
});

test("an outage at the Hub is explained", async ({ page, app, hub, signInAs }) => {
  await signInAs("writer", { path: "/dashboard/organizations" });
  hub.state.faults.push({ on: "/oauth/userinfo", status: 503 });
  await app.advance(60);
  await page.reload();
  await expect(page.getByText("The Hub is unreachable")).toBeVisible();
});
