// CIMD: the app publishes a small JSON document about itself, and that document's URL is its client id.
import { isLoopback } from "./settings";

/** Where the app serves its client document. */
export const CIMD_PATH = "/.well-known/oauth-cimd";

/** What the client document says. */
export interface CimdOptions {
  /** The app's public origin. Default: `AUTH_URL`, else Vercel's production domain. */
  origin?: string;
  /** Shown on the consent screen. Default: the origin's host. */
  name?: string;
  /** An https URL, or a path on the origin. Use a PNG: an SVG is suspected of making the Hub fail. */
  logo?: string;
  /** Where Auth.js is mounted. Default `/api/auth`. `createAuth` fills it in. */
  basePath?: string;
  /** Fields to add, such as `scope` or `policy_uri`. The Hub is reported to fail on some that it does not document. */
  extra?: Record<string, unknown>;
}

/** A Client ID Metadata Document, with the fields that the Hub documents and any from `cimd.extra`. */
export interface ClientMetadata {
  client_id: string;
  client_name: string;
  client_uri: string;
  logo_uri?: string;
  redirect_uris: string[];
  token_endpoint_auth_method: "none";
  [extra: string]: unknown;
}

/** Returns the document of the provider with this id. `extra` cannot replace what sign-in depends on. @internal */
export function clientMetadata(
  { origin, name, logo, basePath = "/api/auth", extra = {} }: CimdOptions & { origin: string },
  providerId: string,
): ClientMetadata {
  const moreUris: unknown[] = [extra.redirect_uris ?? []].flat();
  return {
    client_name: name ?? new URL(origin).host,
    client_uri: origin,
    logo_uri: logo && new URL(logo, origin).href,
    ...extra,
    client_id: `${origin}${CIMD_PATH}`,
    redirect_uris: [...new Set([`${origin}${basePath}/callback/${providerId}`, ...moreUris.map(String)])],
    token_endpoint_auth_method: "none",
  };
}

/** Returns why the Hub at `issuer` could not fetch a document from `origin`, or nothing if it could. @internal */
export function cimdProblem(origin: string, issuer: string): string | undefined {
  if (!isLoopback(origin) || isLoopback(issuer)) return undefined;
  return `The Hub cannot fetch a client document from ${origin}. Register an app at ${issuer}/settings/applications and set AUTH_HUGGINGFACE_ID, or set AUTH_URL to a public https tunnel.`;
}

/** Returns the response for `/.well-known/oauth-cimd`: the provider's document, or 503 if its origin is unknown. */
export function cimdResponse(provider: { clientMetadata?: ClientMetadata }): Response {
  if (!provider.clientMetadata) {
    const error = "The app's public origin is unknown. Set AUTH_URL, or the provider's cimd.origin.";
    return Response.json({ error }, { status: 503, headers: { "cache-control": "no-store" } });
  }
  return Response.json(provider.clientMetadata, {
    headers: { "cache-control": "public, max-age=300", "access-control-allow-origin": "*" },
  });
}
