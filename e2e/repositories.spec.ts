import { expect, test } from "./fixtures";
import { alert, button, grantAccess, status, submit, switchTo } from "./support/steps";

const REPOS = "/dashboard/repositories";
const rows = (page) => page.getByRole("main").getByRole("listitem");

test("repositories follow the active account, a page at a time, with search and badges", async ({
  page,
  hub,
  signInAs,
}) => {
  await signInAs("admin", { path: REPOS });
  await expect(status(page)).toContainText("To list your private repositories");
  await grantAccess(page);
  await expect(rows(page)).toHaveCount(5);
  await expect(rows(page).filter({ hasText: "Private" })).toHaveCount(2);
  await page.getByRole("link", { name: "Spaces" }).click();
  await expect(page.getByText("No spaces yet")).toBeVisible();

  await switchTo(page, "Example Labs");
  await expect(status(page)).toContainText("Only public repositories are shown");
  await expect(rows(page)).toHaveCount(17);
  await grantAccess(page);
  await expect(rows(page)).toHaveCount(20);
  await page.getByRole("link", { name: "Next", exact: true }).click();
  await expect(rows(page)).toHaveCount(5);
  expect(new Set(hub.seen("/api/spaces").map(({ params }) => params.limit))).toEqual(new Set(["20"]));

  await page.getByRole("searchbox", { name: "Search repositories" }).fill(" Comet ");
  await submit(page, button(page, "Search"));
  await expect(rows(page)).toHaveCount(4);
  await page.getByRole("link", { name: "Datasets" }).click();
  await expect(rows(page)).toHaveText([/example-labs\/comet-corpus-4/]);
});

test("an outage, a stale link and a long search each say what happened", async ({
  page,
  app,
  hub,
  signInAs,
}) => {
  await signInAs("admin", { path: REPOS });
  await grantAccess(page);
  hub.state.faults.push({ on: "/api/models", times: 1, status: 500 });
  await page.reload();
  await expect(alert(page)).toContainText("The Hub is unreachable");
  await page.goto(`${app.url}${REPOS}?owner=admin-alpaca&cursor=junk`);
  await expect(alert(page)).toContainText("no longer valid");
  await page.goto(`${app.url}${REPOS}?kind=constructor&q=${"x".repeat(101)}`);
  await expect(alert(page)).toContainText("at most 100 characters");
});
