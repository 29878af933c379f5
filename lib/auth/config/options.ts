// The options of `createAuth`, and the combinations that it refuses.
import type { NextRequest } from "next/server";
import type { NextAuthConfig } from "next-auth";
import { isHuggingFace, type Org, type Scope, type TokenVault } from "../../huggingface";
import type { Bridge } from "./bridge";
import { createReader, type Problem } from "./env";
import type { User } from "./user";

/** What `authorizeOffline` judges. `scopes` and `orgs` are what the Hub granted to the job, whatever was asked for. */
export interface OfflineGrant {
  user: User;
  scopes: Scope[];
  orgs: Org[];
  /** The page that the user comes back to. A visitor can choose it. */
  returnTo: string;
}

/**
 * An Auth.js config, with a few options of our own. A session's lifetime starts anew when its cookie is older than
 * `session.updateAge`, which defaults to a tenth of the lifetime or to one day if that is shorter, and is at most half.
 */
export interface AuthConfig extends NextAuthConfig {
  pages?: NextAuthConfig["pages"] & {
    /** Where guards send a signed-in user who lacks a scope or a role. Default: a plain built-in page. */
    denied?: string;
    /** Where sign-in ends when it names no destination. Default `/`. */
    home?: string;
  };
  /** The path prefixes under which the sign-in pages also stand: `["en", "de"]` for `/de/signin`. */
  locales?: readonly string[];
  /** Shares refreshes and sign-outs between instances, through the `redis` package. Default `REDIS_URL`; `null` for none. */
  redisUrl?: string | null;
  /**
   * Gives the users of another provider a Hub token. That provider should not use `response_mode=form_post`, with which
   * the library cannot restart a failed sign-in, ask for a new login after a sign-out, or link an account with another email.
   */
  bridge?: Bridge;
  /** Keeps the grants that users make for background jobs, by signing in with `offline`. From `createTokenVault`. */
  vault?: TokenVault;
  /**
   * Decides whether a grant goes into the `vault`. Any signed-in user can ask for any scope with `offline`, so set this.
   * Unless it returns true, nothing is stored, and the user's earlier grant stays. Return a sentence to tell them why.
   *
   * @example
   * authorizeOffline: ({ scopes }) => !hasScope(scopes, "manage-repos") || "This app's jobs may not delete repositories.",
   */
  authorizeOffline?: (grant: OfflineGrant) => boolean | string | Promise<boolean | string>;
  /** Whether someone who sees a Space in the Hub's frame signs in there. Default true. With false, they get a new tab. */
  signInInFrame?: boolean;
  /** How long a user's profile and orgs are cached, and so how long a lost membership can go unnoticed. Default 50. */
  profileCacheSeconds?: number;
  /** How long a refresh may go unanswered before another instance sends the same refresh token. Default 4.4. */
  refreshLockSeconds?: number;
  /** A longer destination comes back from sign-in without its query. Default 800. */
  maxReturnUrlLength?: number;
  /** Whether an org's `canPay`, under `read-billing`, proves that the user granted that org. Default true. */
  billingProvesGrant?: boolean;
  /** Faults in the app's own settings, to be reported with ours. One that blocks `signin` lets nobody in. */
  problems?: Problem[];
}

/** What `createAuth` takes: a config, or a function that returns one. */
export type AuthConfigSource =
  AuthConfig | ((request: NextRequest | undefined) => AuthConfig | Promise<AuthConfig>);

/** Throws a `TypeError` that names the alternative, if `config` asks for what the library cannot do. */
export function assertSupported(config: AuthConfig): void {
  const providers = config.providers.map((provider) =>
    typeof provider === "function" ? provider({}) : provider,
  );
  const ours = providers.filter(isHuggingFace);
  let lacksHub = ours.length === 0;
  const { bridge } = config;
  const ids = providers.map((provider) => provider.options?.id ?? provider.id);
  if (bridge && !ids.includes(bridge.providerId))
    throw new TypeError(`createAuth(): bridge names "${bridge.providerId}", which is not in providers.`);
  // A bridge may be the app's only way in.
  if (bridge && !ids.includes("huggingface")) lacksHub = false;
  const faults = [
    config.session?.strategy === "database" &&
      'Database sessions cannot hold the Hub\'s single-use refresh tokens. Keep the adapter, and set session.strategy to "jwt".',
    process.env.__NEXT_ROUTER_BASEPATH &&
      "A Next.js basePath is not supported: sign-in lives at the root of its origin. Use a subdomain.",
    lacksHub &&
      "providers needs HuggingFace() from this library. The stock provider has no orgs, and cannot be refreshed.",
    providers.some(({ type }) => type === "webauthn") &&
      "Auth.js's experimental WebAuthn provider is not supported. Use plain NextAuth() with HuggingFace() for it.",
    ours.length > 1 &&
      "providers has HuggingFace() twice. Keep one, and ask for more scopes when you need them.",
    ours.some(({ options }) => options.token || options.userinfo) &&
      "HuggingFace()'s token and userinfo options would not apply to refresh. Set issuer, or customFetch.",
  ].filter(Boolean);
  if (faults.length > 0) throw new TypeError(`createAuth(): ${faults.join(" ")}`);
}

/** Returns what is wrong with the values in `config`. They often come from variables, which a build does not have. */
export function optionProblems(config: AuthConfig): Problem[] {
  const problems: Problem[] = [];
  const { report } = createReader({}, problems, "signin");
  const { session, jwt, profileCacheSeconds, refreshLockSeconds, maxReturnUrlLength } = config;
  const numbers = {
    "session.maxAge": session?.maxAge,
    "jwt.maxAge": jwt?.maxAge,
    profileCacheSeconds,
    refreshLockSeconds,
    maxReturnUrlLength,
  };
  for (const [name, value] of Object.entries(numbers))
    if (value !== undefined && !(Number.isFinite(value) && value > 0))
      report(name, "must be a number above 0.");
  if (Number.isNaN(session?.updateAge)) report("session.updateAge", "must be a number.");
  const { locales = [] } = config;
  if (
    !Array.isArray(locales) ||
    locales.some((locale) => typeof locale !== "string" || !/^\/?\w[\w/-]*$/.test(locale))
  )
    report("locales", 'must be a list of path prefixes, such as ["en", "de"].');

  const hub = config.providers.find(isHuggingFace);
  const reported = config.problems?.some(({ variable }) =>
    /^(AUTH_HUGGINGFACE|OAUTH_CLIENT)_/.test(variable),
  );
  if (hub && !reported) {
    const { clientId } = hub.hub.client;
    const read = createReader({ clientId, clientSecret: hub.clientSecret }, problems, "signin");
    read.credential("clientId");
    if (read.credential("clientSecret") && !clientId)
      report(
        "AUTH_HUGGINGFACE_ID",
        "is not set, and HuggingFace() has no clientId, but it has a secret. Set both, or neither.",
      );
  }
  return problems;
}
