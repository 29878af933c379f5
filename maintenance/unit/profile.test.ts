import fc from "fast-check";
import { expect, test } from "vitest";
import { orgAccess } from "@/lib/huggingface/orgs";
import { parseProfile } from "@/lib/huggingface/profile";

const orgsOf = (org, scopes) => parseProfile({ sub: "u", orgs: [{ sub: "o", ...org }] }, scopes).orgs;
const verdict = (org, role, scopes) => orgAccess(orgsOf(org, scopes), "o", role).reason ?? "ok";

test("a full userinfo is read", () => {
  const org = {
    sub: "o",
    name: "Org",
    preferred_username: "org",
    plan: "team",
    roleInOrg: "write",
    canPay: true,
    resourceGroups: [{ sub: "g", name: "G", role: "read" }],
  };
  expect(
    parseProfile({
      sub: "u",
      preferred_username: "ann",
      isPro: true,
      canPay: false,
      billingMode: "prepaid",
      orgs: [org],
      later: 1,
    }),
  ).toMatchObject({
    id: "u",
    handle: "ann",
    isPro: true,
    canPay: false,
    billingMode: "prepaid",
    orgs: [
      {
        id: "o",
        handle: "org",
        plan: "team",
        role: "write",
        grant: "granted",
        canPay: true,
        resourceGroups: [{ id: "g", role: "read" }],
      },
    ],
  });
});

test("only sub is required, and links must be web addresses", () => {
  expect(parseProfile({ sub: "u", picture: "javascript:alert(1)", isPro: "true", orgs: [null, {}] })).toEqual(
    { id: "u", isPro: false, emailVerified: false, orgs: [] },
  );
  expect(() => parseProfile({ name: "Ann" })).toThrow("not understood");
});

test.each([
  [{ roleInOrg: "admin" }, "admin", "ok"],
  [{ roleInOrg: "write" }, "contributor", "ok"],
  [{ roleInOrg: "contributor" }, "write", "role_too_low"],
  [{ roleInOrg: "no_access" }, undefined, "role_too_low"],
  [{ roleInOrg: "superadmin" }, "read", "role_too_low"],
  [{ roleInOrg: "admin" }, "owner", "role_too_low"],
  [{}, "read", "not_granted"],
  [{ roleInOrg: "admin", securityRestrictions: [] }, "admin", "ok"],
  [{ roleInOrg: "admin", securityRestrictions: ["new-kind"] }, "read", "restricted"],
  [{ roleInOrg: "admin", securityRestrictions: { sso: true } }, "read", "restricted"],
  [{ roleInOrg: "admin", pendingSSO: true }, "read", "restricted"],
])("%j asked for %s is %s", (org, role, expected) => {
  expect(verdict(org, role)).toBe(expected);
});

test.each([
  [{}, [], "ok"],
  [{}, ["read-memberships"], "not_granted"],
  [{ resourceGroups: [], securityRestrictions: [] }, ["read-memberships"], "not_granted"],
  [{ canPay: false }, ["read-memberships"], "not_granted"],
  [{}, ["read-memberships", "read-billing"], "not_granted"],
  [{ canPay: false }, ["read-memberships", "read-billing"], "ok"],
])("an admin's role with %j under %j is %s", (fields, scopes, expected) => {
  expect(verdict({ roleInOrg: "admin", ...fields }, "admin", scopes)).toBe(expected);
});

test("no value of any field throws, or makes an admin", () => {
  const fields = ["name", "picture", "plan", "roleInOrg", "securityRestrictions", "resourceGroups", "canPay"];
  fc.assert(
    fc.property(fc.dictionary(fc.constantFrom(...fields), fc.jsonValue()), (org) => {
      fc.pre(org.roleInOrg !== "admin");
      expect(verdict(org, "admin")).not.toBe("ok");
    }),
    { seed: 1 },
  );
});
