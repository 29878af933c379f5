import { KNOWN_SCOPES, type Scope } from "./scopes";
import { isLoopback } from "./settings";

export const CIMD_PATH = "/.well-known/oauth-cimd";

export interface CimdOptions {
  /** The app's public origin. Default: `AUTH_URL`, else Vercel's production domain. */
  origin?: string;
  /** Shown on the consent screen. Default: the origin's host. */
  name?: string;
  /** An https URL, or a path on the origin. */
  logo?: string;
  /** Where Auth.js is mounted. Default `/api/auth`. */
  basePath?: string;
}

/** A Client ID Metadata Document (draft-ietf-oauth-client-id-metadata-document). */
export interface ClientMetadata {
  client_id: string;
  client_name: string;
  client_uri: string;
  logo_uri?: string;
  redirect_uris: string[];
  token_endpoint_auth_method: "none";
  grant_types: string[];
  response_types: string[];
  scope: string;
}

export function clientMetadata(
  { origin, name, logo, basePath = "/api/auth" }: CimdOptions & { origin: string },
  provider: { id: string; scopes: readonly Scope[] },
): ClientMetadata {
  return {
    client_id: `${origin}${CIMD_PATH}`,
    client_name: name ?? new URL(origin).host,
    client_uri: origin,
    logo_uri: logo && new URL(logo, origin).href,
    redirect_uris: [`${origin}${basePath}/callback/${provider.id}`],
    token_endpoint_auth_method: "none",
    grant_types: ["authorization_code", "refresh_token"],
    response_types: ["code"],
    // A ceiling, not a request. Users still consent to each scope when the app asks for it.
    scope: [...new Set([...KNOWN_SCOPES, ...provider.scopes])].join(" "),
  };
}

/** Why the Hub at `issuer` could not fetch a document from `origin`, if it could not. */
export function cimdProblem(origin: string, issuer: string): string | undefined {
  if (!isLoopback(origin) || isLoopback(issuer)) return undefined;
  return `The Hub cannot fetch a client document from ${origin}. Register an app at ${issuer}/settings/applications and set AUTH_HUGGINGFACE_ID, or set AUTH_URL to a public https tunnel.`;
}

/** The response for `CIMD_PATH`. It comes from the provider, so the two cannot disagree. */
export function cimdResponse(provider: { clientMetadata?: ClientMetadata }): Response {
  if (!provider.clientMetadata) {
    const error = "The app's public origin is unknown. Set AUTH_URL, or the provider's cimd.origin.";
    return Response.json({ error }, { status: 503, headers: { "cache-control": "no-store" } });
  }
  return Response.json(provider.clientMetadata, {
    headers: { "cache-control": "public, max-age=300", "access-control-allow-origin": "*" },
  });
}
