import { HubError } from "./errors";
import { hubJson } from "./http";
import { objects, text } from "./json";
import type { Scope } from "./scopes";
import { type Client, requestTokens, type Tokens } from "./tokens";

export type ExchangeClient = Client & { clientSecret: string };
export type IssuedToken = Pick<Tokens, "accessToken" | "scopes" | "expiresAt">;

/**
 * Issues a token for a member of the org that `client` is bound to (RFC 8693). Throws a `HubError`.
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
  const { accessToken, scopes, expiresAt } = await requestTokens(client, grant, 10_000);
  // RFC 8693, 2.2.1: an answer leaves `scope` out only when it equals the request's.
  return { accessToken, expiresAt, scopes: scopes.length > 0 ? scopes : [...request.scopes] };
}

/** Whose token this is. The Hub limits this endpoint strictly, so call it on demand only. */
export async function whoami(
  issuer: string,
  accessToken: string,
): Promise<{ handle: string; orgs: string[] }> {
  const headers = { authorization: `Bearer ${accessToken}` };
  const user = await hubJson(`${issuer}/api/whoami-v2`, { headers });
  const handle = text(user.name);
  if (!handle) throw new HubError("bad_response");
  return { handle, orgs: objects(user.orgs).flatMap((org) => text(org.name) ?? []) };
}
