import { expect, test } from "../../fixtures";
import { withholdAddedScopes } from "../../support/scopes";
import { hydrated, issueToken } from "../../support/steps";

test.beforeEach(({ hub, app }) => withholdAddedScopes(hub, app));

test("the console issues a token in a browser that blocks storage", async ({ page, signInAs }) => {
  await page.addInitScript(() => {
    Object.defineProperty(window, "sessionStorage", {
      get() {
        throw new DOMException("Access is denied.", "SecurityError");
      },
    });
  });
  await signInAs("admin", { path: "/dashboard/token-exchange", orgs: ["Example Labs"] });
  await hydrated(page);
  await issueToken(page, "member@example.com");
  await expect(page.getByRole("region", { name: "Issued token" })).toBeVisible();
});
