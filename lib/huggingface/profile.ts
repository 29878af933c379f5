import { HubError } from "./errors";
import { type HubRequest, hubJson } from "./http";
import { isObject, type JsonObject, objects, oneOf, text } from "./json";
import { type Org, ROLES } from "./orgs";
import type { Tokens } from "./tokens";

/** A user and their orgs, as the Hub shows them to one token. */
export interface Profile {
  /** The Hub's `sub`. Survives a rename. */
  id: string;
  /** `handle`, `name`, `picture` and `website` need the scope `profile`. */
  handle?: string;
  name?: string;
  picture?: string;
  website?: string;
  /** Needs the scope `email`, as `emailVerified` does. */
  email?: string;
  emailVerified: boolean;
  /** Whether the user has a PRO subscription. */
  isPro: boolean;
  /** Whether the user can be billed. It needs the scope `read-billing`, as `billingMode` does. */
  canPay?: boolean;
  billingMode?: string;
  orgs: Org[];
}

/** Returns the profile in a userinfo response, given its token's scopes. Throws a `HubError` if it has no `sub`. */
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

/** Returns the token's profile from userinfo (OpenID Connect Core, 5.3), uncached. Throws a `HubError`. */
export async function fetchProfile(
  issuer: string,
  { accessToken, scopes, scopesAssumed }: Pick<Tokens, "accessToken" | "scopes" | "scopesAssumed">,
  request?: HubRequest,
): Promise<Profile> {
  const headers = { authorization: `Bearer ${accessToken}` };
  const userinfo = await hubJson(`${issuer}/oauth/userinfo`, { ...request, headers });
  return parseProfile(userinfo, possibleScopes({ scopes, scopesAssumed }));
}

/** Returns the scopes to give `parseProfile` for a token, so that no grant is taken as proven by mistake. @internal */
export function possibleScopes({
  scopes,
  scopesAssumed,
}: Pick<Tokens, "scopes" | "scopesAssumed">): string[] {
  // A visitor can add a scope to the sign-in URL, so a token with assumed scopes may hold read-memberships.
  return scopesAssumed ? [...scopes, "read-memberships"] : scopes;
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

// The Hub has no "granted" flag. Two things prove a grant: the org's `canPay` under read-billing, and a role
// that the token sees without read-memberships.
function grantOf(org: JsonObject, scopes: readonly string[]): Org["grant"] {
  if (scopes.includes("read-billing") && typeof org.canPay === "boolean") return "granted";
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
