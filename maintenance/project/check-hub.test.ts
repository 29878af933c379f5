// What the check finds under each of the sandbox's switches.
import { APPS } from "../../sandbox/apps";
import { AS_ASSUMED, findings } from "../support/check-hub";
import { expect, test } from "./fixtures";

const NO_REUSE = { acceptsSpentToken: null, reuseEndsGrant: null };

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
