import { asHubError, HubError, isHubError } from "./errors";
import { hubJson } from "./http";
import { type JsonObject, objects, text } from "./json";
import { fetchProfile, type Profile, parseProfile } from "./profile";
import type { Scope } from "./scopes";
import { type Client, requestTokens, type Tokens } from "./tokens";

/** An org-bound app with the token-exchange privilege. */
export type ExchangeClient = Client & { clientSecret: string };
/** A member's token. It cannot be refreshed or revoked. */
export type IssuedToken = Pick<Tokens, "accessToken" | "scopes" | "expiresAt">;

/**
 * Returns a token for a member of the org that `client` is bound to (RFC 8693). Throws a `HubError`.
 *
 * The Hub authenticates the app, not the person who asks. Deciding who may call this is up to you.
 */
export async function exchangeToken(
  client: ExchangeClient,
  request: { email: string; scopes: readonly Scope[] },
): Promise<IssuedToken> {
  const scope = request.scopes.join(" ").trim();
  if (!scope) throw new TypeError("Name at least one scope. With none, the Hub grants all of the app's.");
  const grant = {
    grant_type: "urn:ietf:params:oauth:grant-type:token-exchange",
    subject_token_type: "urn:huggingface:token-type:user-email",
    subject_token: request.email,
    scope,
  };
  const { accessToken, scopes, expiresAt } = await requestTokens(client, grant, request.scopes, 10_000);
  return { accessToken, expiresAt, scopes };
}

/** Returns the handles of a token's owner and orgs. Throws a `HubError`. The Hub limits this call strictly. */
export async function whoami(
  issuer: string,
  accessToken: string,
): Promise<{ handle: string; orgs: string[] }> {
  const user = await fetchWhoami(issuer, accessToken);
  const handle = text(user.name);
  if (!handle) throw new HubError("bad_response");
  return { handle, orgs: objects(user.orgs).flatMap((org) => text(org.name) ?? []) };
}

/** Returns the profile behind an exchanged token, with `orgId` as its only org. Throws a `HubError`. @internal */
export async function fetchMemberProfile(
  issuer: string,
  token: IssuedToken,
  orgId: string,
): Promise<Profile> {
  // Whether userinfo accepts an exchanged token is unknown. whoami does, but has a much stricter rate limit.
  let profile = await fetchProfile(issuer, token).catch(asHubError);
  if (isHubError(profile) || !profile.orgs.some(({ id }) => id === orgId)) {
    const asUserinfo = (account: JsonObject): JsonObject => ({
      ...account,
      sub: account.id,
      name: account.fullname,
      preferred_username: account.name,
      picture: URL.parse(text(account.avatarUrl) ?? "data:", issuer)?.href,
      email_verified: account.emailVerified,
    });
    const user = await fetchWhoami(issuer, token.accessToken);
    profile = parseProfile({ ...asUserinfo(user), orgs: objects(user.orgs).map(asUserinfo) });
  }
  // An exchange has no consent screen: the org let the app in when it was bound.
  const orgs = profile.orgs.filter(({ id }) => id === orgId);
  return { ...profile, orgs: orgs.map((org) => ({ ...org, grant: "granted" })) };
}

function fetchWhoami(issuer: string, accessToken: string): Promise<JsonObject> {
  return hubJson(`${issuer}/api/whoami-v2`, { headers: { authorization: `Bearer ${accessToken}` } });
}
