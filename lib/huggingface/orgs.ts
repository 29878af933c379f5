/** Weakest first. */
export const ROLES = ["no_access", "read", "contributor", "write", "admin"] as const;
export type Role = (typeof ROLES)[number];

export interface Org {
  /** Survives a rename. Compare by this, never by handle: handles can change hands. */
  id: string;
  handle: string;
  name: string;
  picture?: string;
  /** `team`, `enterprise`, `plus` or `academia` today. Absent for a free org. */
  plan?: string;
  /** Absent when the Hub withholds it, or names a role that is not in `ROLES`. */
  role?: Role;
  /** `unknown` when the only sign is a role, which `read-memberships` shows without a grant. */
  grant: "granted" | "not_granted" | "unknown";
  /** What the member still has to satisfy: `sso`, `mfa`, `ip`, `token-policy` or `token-revoked` today. */
  restrictions: string[];
  canPay?: boolean;
  billingMode?: string;
  resourceGroups: { id: string; name?: string; role?: Role }[];
}

export type OrgRefusal = "not_member" | "not_granted" | "restricted" | "role_too_low";
export type OrgAccess = { ok: true; org: Org } | { ok: false; reason: OrgRefusal; org?: Org };

export function isOrgId(value: string): boolean {
  return /^[0-9a-f]{24}$/.test(value);
}

/** Whether the owner of `orgs` may act in one of them with at least `role`. */
export function orgAccess(orgs: readonly Org[], orgId: string, role: Role = "read"): OrgAccess {
  const org = orgs.find(({ id }) => id === orgId);
  if (!org) return { ok: false, reason: "not_member" };
  if (org.restrictions.length > 0) return { ok: false, reason: "restricted", org };
  if (org.grant === "not_granted") return { ok: false, reason: "not_granted", org };
  const enough = org.role && ROLES.includes(role) && ROLES.indexOf(org.role) >= ROLES.indexOf(role);
  return enough ? { ok: true, org } : { ok: false, reason: "role_too_low", org };
}
