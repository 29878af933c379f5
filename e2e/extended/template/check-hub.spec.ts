// What the check finds under each of the sandbox's switches.
import { APPS } from "../../../sandbox/apps";
import { expect } from "../../fixtures";
import { button, submit } from "../../support/steps";
import { test } from "./check-hub-driver";

const AS_ASSUMED = {
  refreshes: true,
  refreshWorks: true,
  rotates: true,
  acceptsSpentToken: false,
  reuseEndsGrant: false,
  grantsIndependent: true,
  disconnectEndsToken: null,
  sendsIss: false,
  namesScopes: true,
  grantsAllScopes: true,
  listsUngrantedOrgs: true,
  orgsNeedMemberships: false,
  roleNeedsGrant: true,
  membershipsShowRoles: true,
  orgIdsGrants: true,
  billingProvesGrant: true,
};
const NO_REUSE = { acceptsSpentToken: null, reuseEndsGrant: null };

const findings = ({ json: { hub, client, orgFields, ...rest } }) => rest;

test("in a browser, it warns first, finds the Hub as assumed, and only signs in and reads", async ({
  page,
  hub,
  check,
}) => {
  const result = await check({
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

for (const [switches, differences, advice] of [
  [
    { refreshTokens: false },
    { refreshes: false, refreshWorks: null, rotates: null, ...NO_REUSE },
    "token lifetime",
  ],
  [{ rotates: false }, { rotates: false, ...NO_REUSE }],
  [{ reuseEndsGrant: true }, { reuseEndsGrant: true }, "refreshLockSeconds"],
  [{ endsEarlierGrants: true }, { grantsIndependent: false }, "a second app"],
  [
    { endsEarlierGrants: true, reuseEndsGrant: true },
    { grantsIndependent: false, reuseEndsGrant: true },
    "REDIS_URL",
  ],
  [
    { endsEarlierGrants: true, refreshTokens: false },
    { refreshes: false, refreshWorks: null, rotates: null, ...NO_REUSE, grantsIndependent: false },
    "a second app",
  ],
  [{ sendsIss: true }, { sendsIss: true }],
  [{ listsUngrantedOrgs: false }, { listsUngrantedOrgs: false, roleNeedsGrant: null }],
  [
    { orgsNeedMemberships: true },
    { listsUngrantedOrgs: false, orgsNeedMemberships: true, roleNeedsGrant: null, orgIdsGrants: null },
    "Add read-memberships",
  ],
  [{ billingNeedsGrant: false }, { billingProvesGrant: false }, "billingProvesGrant to false"],
  [{ omitsScope: true }, {}],
  [{ opaqueTokens: true }, {}],
  [
    { omitsScope: true, opaqueTokens: true },
    { namesScopes: false, grantsAllScopes: null },
    "Add read-billing",
  ],
  [
    { withheldScopes: ["read-memberships"] },
    { grantsAllScopes: false, membershipsShowRoles: null, billingProvesGrant: null },
  ],
  [{ emptyLists: false }, {}],
  [
    { faults: [{ on: "refresh_token", status: 503 }] },
    { refreshWorks: null, rotates: null, ...NO_REUSE, grantsIndependent: null },
  ],
  [
    { faults: [{ on: "refresh_token", status: 400, body: { error: "invalid_client" } }] },
    { refreshWorks: false, rotates: null, ...NO_REUSE, grantsIndependent: null },
    "use one that has",
  ],
]) {
  test(`with ${JSON.stringify(switches)}, only that finding changes`, async ({ hub, check }) => {
    Object.assign(hub.state, switches);
    const result = await check({ settings: { AUTH_HUGGINGFACE_SECRET: "", ...APPS.public } });
    expect([result.code, findings(result)]).toEqual([0, { ...AS_ASSUMED, ...differences }]);
    if (advice) expect(result.stdout).toMatch(new RegExp(`WRONG.\\n.*${advice}`));
    else expect(result.stdout).not.toContain("WRONG");
    expect("resourceGroups" in result.json.orgFields.both).toBe(hub.state.emptyLists);
  });
}

test("orgs that were granted on an earlier day, and an account with none, leave those findings unknown", async ({
  hub,
  check,
}) => {
  const unknown = {
    listsUngrantedOrgs: null,
    roleNeedsGrant: null,
    membershipsShowRoles: null,
    orgIdsGrants: null,
    billingProvesGrant: null,
  };
  hub.state.accounts.admin.memberships.length = 2;
  await check();
  expect(findings(await check())).toEqual(AS_ASSUMED);
  const granted = await check();
  expect([findings(granted), granted.stdout]).toEqual([
    { ...AS_ASSUMED, ...unknown },
    expect.stringContaining("do not use requireOrg"),
  ]);
  hub.state.orgsNeedMemberships = true;
  expect(findings(await check())).toMatchObject({ billingProvesGrant: null, orgsNeedMemberships: null });
  hub.state.accounts.admin.memberships = [];
  expect(findings(await check())).toEqual({ ...AS_ASSUMED, ...unknown, orgsNeedMemberships: null });
});
