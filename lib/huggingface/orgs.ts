/** The roles that a member can have in an org, weakest first. */
export const ROLES = ["no_access", "read", "contributor", "write", "admin"] as const;
/** One of `ROLES`. */
export type Role = (typeof ROLES)[number];

/** An organization, as the Hub shows it to one user's token. */
export interface Org {
  /** Compare orgs by this id, which survives a rename. A handle can change hands. */
  id: string;
  handle: string;
  name: string;
  picture?: string;
  /** `team`, `enterprise`, `plus` or `academia` today. Absent for a free org. */
  plan?: string;
  /** Absent when the Hub withholds it, or names a role that is not in `ROLES`. */
  role?: Role;
  /** Whether the user let the app into this org. `unknown`: there is a role, which `read-memberships` shows anyway. */
  grant: "granted" | "not_granted" | "unknown";
  /** What the member still has to satisfy: `sso`, `mfa`, `ip`, `token-policy` or `token-revoked` today. */
  restrictions: string[];
  /** Whether the org can be billed. It needs the scope `read-billing`, as `billingMode` does. */
  canPay?: boolean;
  billingMode?: string;
  resourceGroups: { id: string; name?: string; role?: Role }[];
}

/** Why a user may not act in an org. */
export type OrgDenialReason = "not_member" | "not_granted" | "restricted" | "role_too_low";
/** The answer of `orgAccess`. */
export type OrgAccess = { ok: true; org: Org } | { ok: false; reason: OrgDenialReason; org?: Org };

/** Returns whether `value` has the form of an org's id, which a handle does not. */
export function isOrgId(value: string): boolean {
  return /^[0-9a-f]{24}$/.test(value);
}

/** Returns the org with `orgId` if the owner of `orgs` may act in it with at least `role`, and otherwise why not. */
export function orgAccess(orgs: readonly Org[], orgId: string, role: Role = "read"): OrgAccess {
  const org = orgs.find(({ id }) => id === orgId);
  if (!org) return { ok: false, reason: "not_member" };
  if (org.restrictions.length > 0) return { ok: false, reason: "restricted", org };
  // The Hub reports restrictions only for a granted org, so without a proven grant one may be pending unseen.
  if (org.grant !== "granted") return { ok: false, reason: "not_granted", org };
  const enough = org.role && ROLES.includes(role) && ROLES.indexOf(org.role) >= ROLES.indexOf(role);
  return enough ? { ok: true, org } : { ok: false, reason: "role_too_low", org };
}
