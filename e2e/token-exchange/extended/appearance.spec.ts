import { expect, test } from "../../fixtures";
import { inspect } from "../../support/inspect";
import { withholdAddedScopes } from "../../support/scopes";
import { alert, hydrated, issueToken } from "../../support/steps";

test.beforeEach(({ hub, app }) => withholdAddedScopes(hub, app));

test("the token console is accessible, and works by keyboard", async ({ page, app, signInAs }) => {
  await signInAs("writer", { provider: "company" });
  await inspect(page, "company");
  await signInAs("admin", { path: "/dashboard/token-exchange", orgs: ["Example Labs"] });
  await issueToken(page, "nobody@example.com");
  await expect(alert(page)).toBeVisible();
  await inspect(page, "console-error");

  await page.reload();
  await hydrated(page);
  for (const key of ["Tab", "Enter", "Tab"]) await page.keyboard.press(key);
  await page.keyboard.type("member@example.com\n");
  await expect(page.getByRole("region", { name: "Issued token" })).toBeVisible();
  await inspect(page, "console");
  await app.advance(3601);
  await page.reload();
  await inspect(page, "console-confirm");
});
