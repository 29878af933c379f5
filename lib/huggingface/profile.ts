import { HubError } from "./errors";
import { hubJson } from "./http";
import { isObject, type JsonObject, objects, oneOf, text } from "./json";
import { type Org, ROLES } from "./orgs";
import type { Tokens } from "./tokens";

export interface Profile {
  /** The Hub's `sub`. Survives a rename. */
  id: string;
  handle?: string;
  name?: string;
  picture?: string;
  website?: string;
  email?: string;
  emailVerified: boolean;
  isPro: boolean;
  canPay?: boolean;
  billingMode?: string;
  orgs: Org[];
}

/** Reads a userinfo response, given the scopes behind it. Only `sub` has to be there. */
export function parseProfile(userinfo: unknown, scopes: readonly string[] = []): Profile {
  const id = isObject(userinfo) && text(userinfo.sub);
  if (!id) throw new HubError("bad_response");
  return {
    id,
    handle: text(userinfo.preferred_username),
    name: text(userinfo.name),
    picture: webUrl(userinfo.picture),
    website: webUrl(userinfo.website),
    email: text(userinfo.email),
    emailVerified: userinfo.email_verified === true,
    isPro: userinfo.isPro === true,
    ...billing(userinfo),
    orgs: objects(userinfo.orgs).flatMap((org) => parseOrg(org, scopes) ?? []),
  };
}

/** Asks the Hub's userinfo endpoint (OpenID Connect Core, 5.3). Nothing is cached. */
export async function fetchProfile(
  issuer: string,
  { accessToken, scopes }: Pick<Tokens, "accessToken" | "scopes">,
): Promise<Profile> {
  const headers = { authorization: `Bearer ${accessToken}` };
  return parseProfile(await hubJson(`${issuer}/oauth/userinfo`, { headers }), scopes);
}

function parseOrg(org: JsonObject, scopes: readonly string[]): Org | undefined {
  const id = text(org.sub);
  if (!id) return undefined;
  const handle = text(org.preferred_username) ?? id;
  return {
    id,
    handle,
    name: text(org.name) ?? handle,
    picture: webUrl(org.picture),
    plan: text(org.plan),
    role: oneOf(ROLES, org.roleInOrg),
    grant: grantOf(org, scopes),
    restrictions: restrictionsOf(org),
    ...billing(org),
    resourceGroups: objects(org.resourceGroups).flatMap(({ sub, name, role }) =>
      typeof sub === "string" ? { id: sub, name: text(name), role: oneOf(ROLES, role) } : [],
    ),
  };
}

// The Hub has no "granted" flag. A grant shows only in the fields that it unlocks.
function grantOf(org: JsonObject, scopes: readonly string[]): Org["grant"] {
  if ([org.securityRestrictions, org.resourceGroups, org.canPay].some((field) => field != null)) {
    return "granted";
  }
  if (org.roleInOrg == null) return "not_granted";
  return scopes.includes("read-memberships") ? "unknown" : "granted";
}

// A restriction of a kind or shape that we do not know still restricts.
function restrictionsOf(org: JsonObject): string[] {
  const listed: unknown[] = [org.securityRestrictions ?? []].flat();
  const older = [org.pendingSSO ? "sso" : [], org.missingMFA ? "mfa" : []].flat();
  return [...new Set([...listed.map((item) => text(item) ?? "unknown"), ...older])];
}

function billing({ canPay, billingMode }: JsonObject): Pick<Profile, "canPay" | "billingMode"> {
  return { canPay: typeof canPay === "boolean" ? canPay : undefined, billingMode: text(billingMode) };
}

function webUrl(value: unknown): string | undefined {
  return typeof value === "string" && /^https?:\/\//i.test(value) ? value : undefined;
}
