import { test } from "../fixtures";
import { inspect } from "../support/inspect";
import { withholdAddedScopes } from "../support/scopes";
import { grantAccess, switcher, switchTo } from "../support/steps";

test("repositories are accessible", async ({ page, app, hub, signInAs }) => {
  await withholdAddedScopes(hub, app);
  await signInAs("admin", { path: "/dashboard/repositories", orgs: ["Example Labs"] });
  await inspect(page, "repositories-locked");
  await withholdAddedScopes(hub, app, ["read-repos"]);
  await grantAccess(page);
  await switchTo(page, "Example Labs");
  await inspect(page, "repositories");
  await switcher(page).click();
  await inspect(page, "accounts");
});
