import { AuthError, customFetch } from "next-auth";
import type { OIDCConfig, OIDCUserConfig } from "next-auth/providers";
import { type CimdOptions, type ClientMetadata, cimdProblem, clientMetadata } from "./cimd";
import { HUB_URL, hubJson } from "./http";
import type { JsonObject } from "./json";
import { isOrgId } from "./orgs";
import { parseProfile } from "./profile";
import { DEFAULT_SCOPES, type Scope, scopeProblem } from "./scopes";
import { parseAddress, tidy } from "./settings";

export interface HuggingFaceOptions extends Omit<OIDCUserConfig<JsonObject>, "checks"> {
  /** Asked for at sign-in. `openid` is always added. Default `openid profile email`. */
  scopes?: readonly Scope[];
  /** Sent as `orgIds`. Only this org's members can sign in. */
  orgId?: string;
  /** What the client metadata document says. It is the client whenever there is no `clientId`. */
  cimd?: CimdOptions;
}

export type HuggingFaceProvider = OIDCConfig<JsonObject> & {
  clientMetadata?: ClientMetadata;
  options: OIDCUserConfig<JsonObject>;
};

/** Someone outside `orgId` tried to sign in. Auth.js reports it as `?error=AccessDenied`. */
export class NotAMember extends AuthError {
  static type = "AccessDenied";
}

/**
 * The Auth.js provider. With a client id and secret it is a registered app, with an id alone a public app,
 * and with neither a CIMD client. Like every Auth.js provider it falls back on its `AUTH_HUGGINGFACE_*`
 * variables.
 */
export function HuggingFace(options: HuggingFaceOptions = {}): HuggingFaceProvider {
  const { env } = process;
  const { clientId, clientSecret, issuer, scopes, orgId, cimd, ...overrides } = {
    clientId: tidy(env.AUTH_HUGGINGFACE_ID),
    clientSecret: tidy(env.AUTH_HUGGINGFACE_SECRET),
    issuer: tidy(env.AUTH_HUGGINGFACE_ISSUER),
    ...options,
  };
  const hub = hubOrigin(issuer ?? HUB_URL);
  const asked = [...new Set<Scope>(["openid", ...(scopes ?? DEFAULT_SCOPES)])];
  const problems = asked.flatMap((scope) => scopeProblem(scope) ?? []);
  if (orgId && !isOrgId(orgId)) problems.push("orgId must be the org's 24-character id, not its handle.");
  if (problems.length > 0) throw new TypeError(`HuggingFace(): ${problems.join(" ")}`);

  const id = overrides.id ?? "huggingface";
  const document = documentFor(cimd, { id, scopes: asked });
  if (!clientId) warnIfUnusable(document, hub);

  return {
    id,
    name: "Hugging Face",
    type: "oidc",
    issuer: hub,
    clientId: clientId || document?.client_id,
    clientSecret,
    client: { token_endpoint_auth_method: clientId && clientSecret ? "client_secret_basic" : "none" },
    clientMetadata: document,
    checks: ["pkce", "state", "nonce"],
    // Named here, as Auth.js would otherwise run discovery twice for every sign-in.
    authorization: {
      url: `${hub}/oauth/authorize`,
      params: { scope: asked.join(" "), ...(orgId && { orgIds: orgId }) },
    },
    token: { url: `${hub}/oauth/token` },
    userinfo: { url: `${hub}/oauth/userinfo` },
    // The ID token has no orgs.
    idToken: false,
    profile(userinfo) {
      const { id, name, handle, email, picture } = parseProfile(userinfo);
      return { id, name: name ?? handle, email, image: picture };
    },
    [customFetch]: signInFetch(orgId, overrides[customFetch]),
    style: { brandColor: "#FFD21E" },
    options: overrides,
  };
}

// Membership is checked here because Auth.js swallows errors from `profile()`, and the `signIn` callback
// belongs to the app. `orgIds` alone proves nothing: a visitor can take it out of the URL.
function signInFetch(orgId: string | undefined, send: typeof fetch | undefined): typeof fetch {
  return async (url, init) => {
    const body = await hubJson(url, { ...init, fetch: send, timeoutMs: 10_000 });
    const isUserinfo = init?.method === "GET";
    if (orgId && isUserinfo && !parseProfile(body).orgs.some((org) => org.id === orgId)) {
      throw new NotAMember(`The Hub does not list this account as a member of org ${orgId}`);
    }
    return Response.json(body);
  };
}

function documentFor(
  cimd: CimdOptions | undefined,
  provider: Parameters<typeof clientMetadata>[1],
): ClientMetadata | undefined {
  const { AUTH_URL, VERCEL_PROJECT_PRODUCTION_URL } = process.env;
  const address = parseAddress(cimd?.origin ?? tidy(AUTH_URL) ?? tidy(VERCEL_PROJECT_PRODUCTION_URL) ?? "");
  return address && clientMetadata({ ...cimd, origin: address.origin }, provider);
}

// A warning, not an error: `next build` loads the provider, often with no settings at all.
function warnIfUnusable(document: ClientMetadata | undefined, hub: string): void {
  const problem = document
    ? cimdProblem(document.client_uri, hub)
    : "There is no client. Set AUTH_HUGGINGFACE_ID, or set AUTH_URL to an https origin to use CIMD.";
  if (problem) console.warn(`HuggingFace(): ${problem}`);
}

function hubOrigin(address: string): string {
  const url = parseAddress(address);
  if (!url) throw new TypeError("HuggingFace(): issuer must be an https URL, or http on loopback.");
  return url.origin;
}
