import { AuthError } from "@auth/core/errors";
import type { User } from "@auth/core/types";
import type { OIDCConfig, OIDCUserConfig } from "next-auth/providers";
import { type CimdOptions, type ClientMetadata, cimdProblem, clientMetadata } from "./cimd";
import { assertOneAuthJs, customFetch } from "./custom-fetch";
import { HUB_URL, hubJson } from "./http";
import { isObject, type JsonObject, text } from "./json";
import { isOrgId } from "./orgs";
import { parseProfile } from "./profile";
import { type Scope, scopeProblem, splitScopes } from "./scopes";
import { parseAddress, tidy } from "./settings";
import type { Client } from "./tokens";
import type { Userinfo } from "./userinfo";
import { clientVariables } from "./variables";

/** The usual Auth.js provider options, except `checks`, and three more. */
export interface HuggingFaceOptions extends Omit<OIDCUserConfig<Userinfo>, "checks"> {
  /** Asked for at sign-in. `openid` is always added. Default `openid profile email`. */
  scopes?: readonly Scope[];
  /** An org's 24-character id, sent as `orgIds`. Only this org's members can sign in. */
  orgId?: string;
  /** What the client metadata document says. It is the client whenever there is no `clientId`. */
  cimd?: CimdOptions;
}

/** What `HuggingFace()` returns. */
export type HuggingFaceProvider = OIDCConfig<JsonObject> & {
  clientMetadata?: ClientMetadata;
  /** The settings in force, for `createAuth`. */
  hub: {
    client: Client & { issuer: string };
    usesCimd: boolean;
    scopes: Scope[];
    orgId?: string;
    cimd?: CimdOptions;
  };
  options: OIDCUserConfig<JsonObject>;
};

/** Someone outside `orgId` tried to sign in. Auth.js reports it as `?error=AccessDenied`. */
export class NotAMember extends AuthError {
  static type = "AccessDenied";
}

/**
 * Returns the Auth.js provider. With a client id and secret it is a registered app, with an id alone a public app,
 * and with neither a CIMD client. Like every Auth.js provider it falls back on its `AUTH_HUGGINGFACE_*`
 * variables, and in a Space on the `OAUTH_*` ones. Throws a `TypeError` for a misspelt scope, an org's handle in
 * place of its id, an unsafe issuer, or two copies of Auth.js.
 *
 * @example
 * createAuth({ providers: [HuggingFace({ scopes: ["profile", "read-repos"] })] });
 */
export function HuggingFace(options: HuggingFaceOptions = {}): HuggingFaceProvider {
  assertOneAuthJs();
  const {
    clientId: _id,
    clientSecret: _secret,
    issuer: _issuer,
    scopes,
    orgId: typedOrg,
    cimd,
    ...overrides
  } = options;
  const { clientId, clientSecret, hub, defaultScopes } = readClient(options);
  const orgId = tidy(typedOrg)?.toLowerCase();
  // The stock provider takes its scopes as an authorization parameter.
  const stockScope =
    typeof overrides.authorization === "object" && text(overrides.authorization.params?.scope);
  const listed = stockScope ? [...(scopes ?? []), ...splitScopes(stockScope)] : scopes;
  const asked = [...new Set<Scope>(["openid", ...(listed ?? defaultScopes)])];
  const problems = asked.flatMap((scope) => scopeProblem(scope) ?? []);
  if (orgId && !isOrgId(orgId)) problems.push("orgId must be the org's 24-character id, not its handle.");
  if (problems.length > 0) throw new TypeError(`HuggingFace(): ${problems.join(" ")}`);

  const id = overrides.id ?? "huggingface";
  const document = documentFor(cimd, id);
  // Only signing in needs the document. A worker outside Next.js finds its client id in each of the vault's records.
  const maySignIn = process.env.NEXT_RUNTIME && process.env.NEXT_PHASE !== "phase-production-build";
  if (!clientId && maySignIn) warnIfUnusable(document, hub);
  const client = {
    issuer: hub,
    clientId: clientId ?? "",
    clientSecret: clientId && clientSecret,
    fetch: overrides[customFetch],
  };

  return {
    id,
    name: "Hugging Face",
    type: "oidc",
    issuer: hub,
    clientId: clientId || document?.client_id,
    clientSecret,
    client: { token_endpoint_auth_method: clientId && clientSecret ? "client_secret_basic" : "none" },
    clientMetadata: document,
    hub: { client, usesCimd: !clientId, scopes: asked, orgId, cimd },
    checks: ["pkce", "state", "nonce"],
    // The endpoints are named here, as Auth.js would otherwise run discovery twice for every sign-in.
    authorization: {
      url: `${hub}/oauth/authorize`,
      params: { scope: asked.join(" "), ...(orgId && { orgIds: orgId }) },
    },
    token: { url: `${hub}/oauth/token` },
    userinfo: { url: `${hub}/oauth/userinfo` },
    // This makes Auth.js read userinfo. The ID token has no orgs.
    idToken: false,
    profile(userinfo) {
      const { id, name, handle, email, picture } = parseProfile(userinfo);
      return { id, name: name ?? handle, email, image: picture } as User;
    },
    [customFetch]: signInFetch(orgId, overrides[customFetch]),
    style: { brandColor: "#FFD21E" },
    options: overrides as OIDCUserConfig<JsonObject>,
  };
}

/** Returns the client from the options, or else from the environment. */
function readClient(
  options: HuggingFaceOptions,
): Partial<Client> & { hub: string; defaultScopes: readonly Scope[] } {
  const { env } = process;
  const names = clientVariables(
    "clientId" in options ? { ...env, AUTH_HUGGINGFACE_ID: options.clientId } : env,
  );
  const hub = parseAddress(tidy(options.issuer) ?? tidy(env[names.issuer]) ?? HUB_URL)?.origin;
  if (!hub) throw new TypeError("HuggingFace(): issuer must be an https URL, or http on loopback.");

  const pick = (key: "clientId" | "clientSecret"): string | undefined =>
    tidy(key in options && !names.scopes ? options[key] : env[names[key]]);
  const listed = names.scopes && tidy(env[names.scopes]);
  const defaultScopes = listed ? splitScopes(listed) : names.defaultScopes;
  return { hub, clientId: pick("clientId"), clientSecret: pick("clientSecret"), defaultScopes };
}

/** Returns whether an entry of `providers` was made by `HuggingFace()`. @internal */
export function isHuggingFace(provider: unknown): provider is HuggingFaceProvider {
  return isObject(provider) && provider.type === "oidc" && isObject(provider.hub);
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

function documentFor(cimd: CimdOptions | undefined, providerId: string): ClientMetadata | undefined {
  const { AUTH_URL, NEXTAUTH_URL, VERCEL_PROJECT_PRODUCTION_URL, SPACE_HOST } = process.env;
  const sources = [
    cimd?.origin,
    AUTH_URL,
    NEXTAUTH_URL,
    VERCEL_PROJECT_PRODUCTION_URL,
    SPACE_HOST?.split(",")[0],
  ];
  const url = parseAddress(sources.map(tidy).find(Boolean) ?? "");
  return url && clientMetadata({ ...cimd, origin: url.origin }, providerId);
}

// A config function makes the provider anew for every request, perhaps with the origin that a visitor names.
const MAX_WARNINGS = 10;
const warned = new Set<string>();

// This warns and does not throw, as `createAuth` may know an origin that the provider does not.
function warnIfUnusable(document: ClientMetadata | undefined, hub: string): void {
  const problem = document
    ? cimdProblem(document.client_uri, hub)
    : "There is no client. Set AUTH_HUGGINGFACE_ID, or set AUTH_URL to an https origin to use CIMD.";
  if (!problem || warned.has(problem) || warned.size >= MAX_WARNINGS) return;
  warned.add(problem);
  console.warn(`HuggingFace(): ${problem}`);
}
