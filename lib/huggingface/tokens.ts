import { HubError } from "./errors";
import { HUB_URL, hubJson } from "./http";
import { type JsonObject, text } from "./json";
import { type Scope, splitScopes } from "./scopes";

const DEFAULT_LIFETIME_SECONDS = 8 * 60 * 60;

export interface Client {
  /** Default `https://huggingface.co`. */
  issuer?: string;
  clientId: string;
  clientSecret?: string;
}

export interface Tokens {
  accessToken: string;
  refreshToken?: string;
  /** What the Hub granted, which may be less than was asked for. */
  scopes: Scope[];
  /** Milliseconds since the epoch. */
  issuedAt: number;
  expiresAt: number;
}

/** Reads a token response (RFC 6749, 5.1). */
export function parseTokens(response: JsonObject, issuedAt: number = Date.now()): Tokens {
  const accessToken = text(response.access_token);
  if (!accessToken) throw new HubError("bad_response");
  const stated = Number(response.expires_in ?? Number.NaN);
  const seconds = Number.isFinite(stated) ? stated : DEFAULT_LIFETIME_SECONDS;
  return {
    accessToken,
    refreshToken: text(response.refresh_token),
    scopes: splitScopes(text(response.scope) ?? ""),
    issuedAt,
    // The Hub counts in whole seconds, so a token can end up to one second early.
    expiresAt: issuedAt + Math.max(seconds - 1, seconds / 2) * 1000,
  };
}

/** Sends one grant to the token endpoint. It never retries: a grant can be spent with no answer seen. */
export async function requestTokens(
  { issuer = HUB_URL, clientId, clientSecret }: Client,
  grant: Record<string, string>,
  timeoutMs: number,
): Promise<Tokens> {
  const sentAt = Date.now();
  const response = await hubJson(`${issuer}/oauth/token`, {
    method: "POST",
    // Raw, as the Hub documents it. Whether it decodes RFC 6749's percent-encoded form is unknown.
    headers: clientSecret ? { authorization: `Basic ${btoa(`${clientId}:${clientSecret}`)}` } : {},
    body: new URLSearchParams(clientSecret ? grant : { ...grant, client_id: clientId }),
    timeoutMs,
  });
  return parseTokens(response, sentAt);
}

/** Spends a refresh token (RFC 6749, 6). The Hub's are single-use: store the result before using it. */
export async function refreshTokens(
  client: Client,
  { refreshToken, scopes }: { refreshToken: string; scopes: Scope[] },
  timeoutMs: number = 20_000,
): Promise<Tokens> {
  const grant = { grant_type: "refresh_token", refresh_token: refreshToken };
  const fresh = await requestTokens(client, grant, timeoutMs);
  return {
    ...fresh,
    refreshToken: fresh.refreshToken ?? refreshToken,
    scopes: fresh.scopes.length > 0 ? fresh.scopes : scopes,
  };
}
