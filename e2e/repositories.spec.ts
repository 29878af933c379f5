import { expect, test } from "./fixtures";
import { withholdAddedScopes } from "./support/scopes";
import { alert, button, grantAccess, signIn, status, submit, switcher, switchTo } from "./support/steps";
import { translate, translated } from "./support/translate";

const REPOS = "/dashboard/repositories";
const rows = (page) => page.getByRole("main").getByRole("listitem");

test.beforeEach(({ hub, app }) => withholdAddedScopes(hub, app));

test("repositories follow the active account, a page at a time, with search and badges", async ({
  page,
  app,
  hub,
  signInAs,
}) => {
  await signInAs("admin", { path: REPOS });
  await expect(status(page)).toContainText("To list your private repositories");
  await withholdAddedScopes(hub, app, ["read-repos"]);
  await grantAccess(page);
  await translate(page);
  await expect(rows(page)).toHaveCount(5);
  expect((await translated(page)).join(" ")).not.toContain("admin-alpaca");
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
  await page.getByRole("link", { name: "Previous" }).click();
  await expect(rows(page)).toHaveCount(20);
  expect(new Set(hub.seen("/api/spaces").map(({ params }) => params.limit))).toEqual(new Set(["20"]));

  await page.getByRole("searchbox", { name: "Search repositories" }).fill(" Comet ");
  await submit(page, button(page, "Search"));
  await expect(rows(page)).toHaveCount(4);
  await page.getByRole("link", { name: "Datasets" }).click();
  await expect(rows(page)).toHaveText([/example-labs\/comet-corpus-4/]);
});

test("an outage, a stale link, a page past the end and a long search each say what happened", async ({
  page,
  app,
  hub,
  signInAs,
}) => {
  await signInAs("admin", { path: REPOS });
  await withholdAddedScopes(hub, app, ["read-repos"]);
  await grantAccess(page);
  hub.state.faults.push({ on: "/api/models", times: 1, status: 500 });
  await page.reload();
  await expect(alert(page)).toContainText("The Hub is unreachable");
  await button(page, "Try again").click();
  await expect(rows(page)).toHaveCount(5);
  await page.goto(`${app.url}${REPOS}?owner=admin-alpaca&cursor=${btoa("from:40")}`);
  await expect(page.getByText("past the end of the list")).toBeVisible();
  await page.getByRole("link", { name: "First page" }).click();
  await expect(rows(page)).toHaveCount(5);
  await page.goto(`${app.url}${REPOS}?owner=admin-alpaca&cursor=junk`);
  await expect(alert(page)).toContainText("no longer valid");
  await page.goto(`${app.url}${REPOS}?kind=constructor&q=${"x".repeat(101)}`);
  await expect(alert(page)).toContainText("at most 100 characters");
});

test("a 429 is not called an outage", { tag: "@slow" }, async ({ page, hub, signInAs }) => {
  hub.state.withheldScopes = [];
  hub.state.faults.push({ on: "/api/models", status: 429, headers: { "retry-after": "30" } });
  await signInAs("admin", { path: REPOS, scopes: ["read-repos"] });
  await expect(alert(page)).toHaveText(/^The Hub is limiting requests.*in \d+ seconds/);
});

test("Previous leads back through every page", { tag: "@slow" }, async ({ page, hub, signInAs }) => {
  hub.state.withheldScopes = [];
  const model = hub.state.sampleRepos.find(
    ({ type, id }) => type === "model" && id.startsWith("admin-alpaca/"),
  );
  for (let index = 0; index < 60; index++)
    hub.state.sampleRepos.push({ ...model, id: `admin-alpaca/copy-${index}` });
  await signInAs("admin", { path: REPOS, scopes: ["read-repos"] });
  const turn = async (name) => {
    const before = await rows(page).first().textContent();
    await page.getByRole("link", { name, exact: true }).press("Enter");
    await expect(rows(page).first()).not.toHaveText(before);
    await expect(page.locator("main:focus, main :focus")).toHaveCount(1);
    return before;
  };
  await translate(page);
  const forth = [await turn("Next"), await turn("Next"), await turn("Next")];
  for (const first of forth.reverse()) {
    await turn("Previous");
    await expect(rows(page).first()).toHaveText(first);
  }
  await expect(page.getByRole("link", { name: "Previous" })).toHaveCount(0);
});

test("a 401 from the listing ends a revoked sign-in at once", async ({ page, app, hub, signInAs }) => {
  await withholdAddedScopes(hub, app, ["read-repos"]);
  await signInAs("admin", { path: REPOS, scopes: ["read-repos"] });
  await hub.revoke("admin");
  await page.reload();
  await expect(status(page)).toContainText("Your sign-in has ended");
});

test("an unproven grant is pointed out, and Grant access works without JavaScript", { tag: "@slow" }, async ({
  browser,
  app,
  hub,
}) => {
  const page = await browser.newPage({ javaScriptEnabled: false });
  await signIn(page, `${app.url}/dashboard`);
  await withholdAddedScopes(hub, app, ["read-memberships"]);
  await page.getByText("Ask for more").click();
  await page.locator("[value=read-memberships]").check();
  await grantAccess(page, button(page, "Request these scopes"));
  await page.goto(app.url + REPOS);
  await withholdAddedScopes(hub, app, ["read-memberships", "read-repos"]);
  await grantAccess(page);
  await switcher(page).click();
  await submit(page, button(page, "Example Labs"));
  await expect(status(page)).toContainText("its private repositories are left out");
  hub.state.withheldScopes = [];
  await grantAccess(page);
  await expect(page.getByRole("link", { name: "example-labs/tide-model-2", exact: true })).toBeVisible();
  await page.close();
});

// feature: token-exchange start
for (const userinfoAcceptsExchanged of [true, false]) {
  test(`a company sign-in sees the org's private repositories, and no personal ones (userinfo: ${userinfoAcceptsExchanged})`, async ({
    page,
    hub,
    signInAs,
  }) => {
    hub.state.userinfoAcceptsExchanged = userinfoAcceptsExchanged;
    await signInAs("writer", { provider: "company", path: REPOS });
    await expect(rows(page).filter({ hasText: "Private" }).first()).toContainText("example-labs/");
    await expect(page.getByText("writer-wombat/")).toHaveCount(0);
    await expect(page.locator("#accounts [name=account]")).toHaveCount(1);
  });
}
// feature: token-exchange end
