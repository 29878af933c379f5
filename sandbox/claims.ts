import type { AccountClaims } from "oidc-provider";
import type { Account } from "./accounts";
import type { Caller } from "./callers";
import type { State } from "./state";

export interface OrgClaims {
  sub: string;
  name: string;
  preferred_username: string;
  picture: string;
  plan?: string;
  roleInOrg?: string;
  canPay?: boolean;
  securityRestrictions?: string[];
  resourceGroups?: never[];
}

/** Returns the claims that the ID token and userinfo share. */
export function identityClaims(issuer: string, account: Account, scopes: string[]): AccountClaims {
  return {
    sub: account.id,
    ...(scopes.includes("profile") && {
      name: account.name,
      preferred_username: account.handle,
      profile: `${issuer}/${account.handle}`,
      picture: `${issuer}/avatars/${account.id}.svg`,
    }),
    ...(scopes.includes("email") && { email: account.email, email_verified: true }),
  };
}

export function orgClaims(issuer: string, state: State, { account, scopes, ownerIds }: Caller): OrgClaims[] {
  const seesRoles = scopes.includes("read-memberships");
  if (state.orgsNeedMemberships && !seesRoles) return [];
  return account.memberships.flatMap(({ org, role, restrictions }) => {
    const granted = ownerIds.has(org.id);
    if (!granted && !seesRoles && !state.listsUngrantedOrgs) return [];
    return {
      sub: org.id,
      name: org.name,
      preferred_username: org.handle,
      picture: `${issuer}/avatars/${org.id}.svg`,
      plan: org.plan,
      ...((granted || seesRoles) && { roleInOrg: role }),
      ...(granted && state.emptyLists && { securityRestrictions: [], resourceGroups: [] }),
      ...(granted && restrictions?.length && { securityRestrictions: restrictions }),
      ...((granted || !state.billingNeedsGrant) &&
        scopes.includes("read-billing") && { canPay: org.canPay ?? org.plan !== undefined }),
    };
  });
}
