// The rest of this command's tests need no browser, and are in ../project.
import { expect, test } from "../../e2e/fixtures";
import { button, submit } from "../../e2e/support/steps";
import { AS_ASSUMED, checkAgainst, findings } from "../support/check-hub";

test("in a browser, it warns first, finds the Hub as assumed, and only signs in and reads", async ({
  page,
  hub,
}) => {
  const result = await checkAgainst(hub)({
    async open(url, count) {
      await page.goto(url);
      if (count === 1) await submit(page, page.locator("button[value=admin]"));
      await submit(page, button(page, "Authorize"));
      await expect(page.getByText("Go back to the terminal")).toBeVisible();
      return true;
    },
  });
  expect([result.code, findings(result)]).toEqual([0, AS_ASSUMED]);
  expect(result.stdout).toMatch(
    /^Your settings name a Hub on this machine.*may end the grants.*Sign-in 1.*Skipped disconnecting.*The default is right/s,
  );
  expect(result.stdout).not.toContain("WRONG");
  expect(result.json.orgFields).toEqual({
    plain: { plan: "string" },
    memberships: { plan: "string", roleInOrg: "string" },
    orgIds: { plan: "string", roleInOrg: "string", securityRestrictions: "list", resourceGroups: "list" },
    both: expect.objectContaining({ canPay: "boolean" }),
  });
  const calls = hub.seen().map(({ path, params }) => params.grant_type ?? path.split("/", 3).join("/"));
  expect([...new Set(calls)].filter((call) => !/^\/(interaction|favicon)/.test(call)).sort()).toEqual([
    "/.well-known/openid-configuration",
    "/oauth/authorize",
    "/oauth/userinfo",
    "authorization_code",
    "refresh_token",
  ]);
});
