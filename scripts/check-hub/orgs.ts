// What userinfo says about orgs, with and without `orgIds` and `read-memberships`.
import {
  asHubError,
  type Client,
  fetchProfile,
  isHubError,
  type JsonObject,
  type Scope,
  type Tokens,
} from "../../lib/huggingface";
import type { Findings } from "./report";

/** One token's userinfo. Each org has its id, and the Hub's fields as they came. */
export interface View {
  userId: string;
  scopes: Scope[];
  orgs: { id: string; fields: JsonObject }[];
}

/** The view of each sign-in that worked, named for what it asked for. */
export type Views = Partial<Record<"plain" | "memberships" | "orgIds" | "both", View>>;

/** Only these names are reported, as a field that we do not know might be named after something private. */
const FIELDS = ["plan", "roleInOrg", "canPay", "billingMode", "securityRestrictions", "resourceGroups"];

export async function readUserinfo(
  { issuer }: Client & { issuer: string },
  tokens: Tokens,
): Promise<View | undefined> {
  let copy: Response | undefined;
  const keepCopy: typeof fetch = async (...request) => {
    const response = await fetch(...request);
    copy = response.clone();
    return response;
  };
  const profile = await fetchProfile(issuer, tokens, { fetch: keepCopy }).catch(asHubError);
  if (isHubError(profile)) return void console.log(`Userinfo could not be read. ${profile.message}`);
  const raw: { orgs: (JsonObject | null)[] } = await copy?.json();
  const orgs = profile.orgs.map(({ id }) => ({ id, fields: raw.orgs.find((org) => org?.sub === id) ?? {} }));
  return { userId: profile.id, scopes: tokens.scopes, orgs };
}

const hasRole = ({ fields }: View["orgs"][number]): boolean => fields.roleInOrg != null;
const hasCanPay = ({ fields }: View["orgs"][number]): boolean => typeof fields.canPay === "boolean";

/** Returns the id of the org to ask for: one that is not granted yet, if there is one. */
export function pickOrg({ plain, memberships }: Views): string | undefined {
  const granted = plain?.orgs.filter(hasRole).map(({ id }) => id) ?? [];
  const listed = [plain, memberships].flatMap((view) => view?.orgs ?? []);
  return (listed.find(({ id }) => !granted.includes(id)) ?? listed[0])?.id;
}

/** Returns the findings that the views settle. The user was told to grant no org before `orgIds` asked for `orgId`. */
export function orgFindings({ plain, orgIds, both, ...views }: Views, orgId: string | undefined): Findings {
  const memberships = views.memberships?.scopes.includes("read-memberships") ? views.memberships : undefined;
  const asked = (view?: View): View["orgs"][number] | undefined => view?.orgs.find(({ id }) => id === orgId);
  // An org that shows a role from the start may have been granted on an earlier day.
  const earlier = plain?.orgs.filter(hasRole).map(({ id }) => id);
  const ungranted = earlier ? (memberships?.orgs.filter(({ id }) => !earlier.includes(id)) ?? []) : [];
  const [before, after, afterBoth] = [asked(plain), asked(orgIds), asked(both)];
  const findings: Findings = {};

  if (plain?.orgs.some((org) => !hasRole(org))) findings.listsUngrantedOrgs = findings.roleNeedsGrant = true;
  else if (ungranted.length > 0) findings.listsUngrantedOrgs = false;
  if (ungranted.length > 0) findings.membershipsShowRoles = ungranted.some(hasRole);

  // A Hub that lists no org without read-memberships also hides an earlier grant, which would explain a canPay.
  const listsOrgs = Boolean(plain?.orgs.length || orgIds?.orgs.length);
  const billed = memberships?.scopes.includes("read-billing") ? ungranted : [];
  if (listsOrgs && billed.some(hasCanPay)) findings.billingProvesGrant = false;
  else if (!billed.every(hasCanPay) && afterBoth && hasCanPay(afterBoth)) findings.billingProvesGrant = true;

  if (listsOrgs) findings.orgsNeedMemberships = false;
  else if (orgIds && findings.billingProvesGrant) findings.orgsNeedMemberships = true;
  if (plain && after && !(before && hasRole(before))) findings.orgIdsGrants = hasRole(after);
  return findings;
}

/** Returns, for each view, the types of the fields that the org has. Null means that it is not listed. */
export function orgFields(
  views: Views,
  orgId: string | undefined,
): Record<string, Record<string, string> | null> {
  const typeOf = (value: unknown): string =>
    Array.isArray(value) ? "list" : value === null ? "null" : typeof value;
  const shapes = Object.entries(views).flatMap(([name, view]) => {
    const fields = view?.orgs.find(({ id }) => id === orgId)?.fields;
    const types = fields && FIELDS.flatMap((key) => (key in fields ? [[key, typeOf(fields[key])]] : []));
    return view && orgId ? [[name, types ? Object.fromEntries(types) : null]] : [];
  });
  return Object.fromEntries(shapes);
}
