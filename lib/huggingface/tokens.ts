import { HubError } from "./errors";
import { HUB_URL, hubJson } from "./http";
import { isObject, type JsonObject, text } from "./json";
import { type Scope, splitScopes } from "./scopes";

const DEFAULT_LIFETIME_SECONDS = 8 * 60 * 60;
/**
 * The time limit for a refresh whose answer will be stored, even if nobody waits for it any more. It is as long as Node.js
 * waits for any answer, and as long as Vercel runs a function by default.
 * @internal
 */
export const LONGEST_REFRESH_MS = 300_000;

/** An OAuth app on a Hub. */
export interface Client {
  /** Default `https://huggingface.co`. */
  issuer?: string;
  clientId: string;
  clientSecret?: string;
  /** Sends the requests, as an Auth.js provider's `customFetch` does. */
  fetch?: typeof fetch;
}

/** What the Hub's token endpoint gave. */
export interface Tokens {
  accessToken: string;
  refreshToken?: string;
  /** What the Hub granted, which may be less than was asked for. */
  scopes: Scope[];
  /** True when the Hub named no scopes, so that `scopes` is what was asked for (RFC 6749, 5.1). */
  scopesAssumed?: boolean;
  /** Milliseconds since the epoch. */
  issuedAt: number;
  expiresAt: number;
}

/**
 * Returns the tokens in a response to a request for the scopes `asked`. Throws a `HubError` if there are none.
 * @internal
 */
export function parseTokens(
  response: JsonObject,
  asked: readonly Scope[],
  issuedAt: number = Date.now(),
): Tokens {
  const accessToken = text(response.access_token);
  if (!accessToken) throw new HubError("bad_response");
  const stated = Number(response.expires_in ?? Number.NaN);
  const seconds = Number.isFinite(stated) ? stated : DEFAULT_LIFETIME_SECONDS;
  const granted = splitScopes(text(response.scope) ?? scopeClaim(accessToken));
  return {
    accessToken,
    refreshToken: text(response.refresh_token),
    ...(granted.length > 0 ? { scopes: granted } : { scopes: [...asked], scopesAssumed: true }),
    issuedAt,
    // The Hub counts in whole seconds, so a token can end up to one second early.
    expiresAt: issuedAt + Math.max(seconds - 1, seconds / 2) * 1000,
  };
}

/** Returns a JWT's claims, or none if it is not a JWT. It verifies nothing, so use it only on what the Hub sent. */
export function jwtClaims(jwt: string): JsonObject {
  try {
    const payload = (jwt.split(".")[1] ?? "").replaceAll("-", "+").replaceAll("_", "/");
    const claims: unknown = JSON.parse(atob(payload));
    return isObject(claims) ? claims : {};
  } catch {
    return {};
  }
}

// The Hub's access token is a JWT that lists its scopes, as a string or as a list.
function scopeClaim(accessToken: string): string {
  return [jwtClaims(accessToken).scope].flat().map(text).join(" ");
}

/** The credentials go unencoded, as the Hub documents. Whether it decodes RFC 6749's percent-encoded form is unknown. */
export function basicCredentials({ clientId, clientSecret }: Client): string {
  return `Basic ${btoa(`${clientId}:${clientSecret}`)}`;
}

/** Sends one grant to the token endpoint. It never retries, as the Hub may spend a grant and its answer be lost. */
export async function requestTokens(
  { issuer = HUB_URL, clientId, clientSecret, fetch }: Client,
  grant: Record<string, string>,
  asked: readonly Scope[],
  timeoutMs: number,
): Promise<Tokens> {
  const sentAt = Date.now();
  const response = await hubJson(`${issuer}/oauth/token`, {
    method: "POST",
    headers: clientSecret ? { authorization: basicCredentials({ clientId, clientSecret }) } : {},
    body: new URLSearchParams(clientSecret ? grant : { ...grant, client_id: clientId }),
    timeoutMs,
    fetch,
  });
  return parseTokens(response, asked, sentAt);
}

/**
 * Returns new tokens for a refresh token (RFC 6749, 6). Throws a `HubError`.
 *
 * Warning: a refresh token works once, so it can have only one owner. If you pass the one that a session holds, the
 * user is signed out at that session's next refresh. If two processes pass the same one, the second is refused.
 * To act for a user who is away, use `createTokenVault`, which locks, refreshes and stores for you.
 */
export async function refreshTokens(
  client: Client,
  {
    refreshToken,
    scopes,
    scopesAssumed,
  }: Pick<Tokens, "scopes" | "scopesAssumed"> & { refreshToken: string },
  timeoutMs: number = 20_000,
): Promise<Tokens> {
  const grant = { grant_type: "refresh_token", refresh_token: refreshToken };
  const fresh = await requestTokens(client, grant, scopes, timeoutMs);
  return {
    ...fresh,
    refreshToken: fresh.refreshToken ?? refreshToken,
    scopesAssumed: fresh.scopesAssumed && scopesAssumed,
  };
}
