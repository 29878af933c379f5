// The config that Auth.js's core is given for each call.
import type { AuthConfig as CoreConfig } from "@auth/core";
import type { User as AuthJsUser, TokenSet } from "@auth/core/types";
import { LRUCache } from "lru-cache";
import type { OAuthConfig } from "next-auth/providers";
import { customFetch, type JsonObject } from "../../huggingface";
import { log } from "../base/log";
import { FRAME_OPTIONS } from "../config/frame";
import type { ResolvedProvider, Settings } from "../config/settings";
import { reportError } from "../session/callbacks";

/** Auth.js never sees the real session cookie. It gets one of this name, and its `jwt` hooks pass the session in and out. */
export const PLACEHOLDER = "session-placeholder";

const SIGN_IN_COOKIES = ["callbackUrl", "csrfToken", "pkceCodeVerifier", "state", "nonce"] as const;
const SECRET_KEYS = /token|secret|cookie|verifier|password|payload|value|body|^code$/i;

/** An OAuth provider whose sign-in runs in the library's transaction: the Hub's, or the bridged one. @internal */
export type TransactionProvider = OAuthConfig<JsonObject>;

/** Returns whether the library runs this provider's transaction. Auth.js runs the others'. */
export function hasTransaction(
  { provider: hub, config }: Settings,
  provider: ResolvedProvider,
): provider is TransactionProvider {
  if (provider.type !== "oauth" && provider.type !== "oidc") return false;
  // A callback that is posted from another site comes without the transaction's cookie.
  const postsCallback = /form_post/.test(
    JSON.stringify([provider.authorization, provider.options?.authorization]),
  );
  return provider === hub || (provider.id === config.bridge?.providerId && !postsCallback);
}

/** The name of one of the cookies that Auth.js keeps during a sign-in. A sibling subdomain cannot plant one of ours. */
export function authJsCookieName(
  { config, cookies }: Settings,
  key: (typeof SIGN_IN_COOKIES)[number],
): string {
  return config.cookies?.[key]?.name ?? `${cookies.prefix}${key}`;
}

/** Returns the app's config, with the library's cookies, secrets and changes to providers. */
export function coreConfig(settings: Settings): CoreConfig {
  const { config, secrets, basePath, providers, cookies } = settings;
  const debug =
    config.logger?.debug ??
    (config.debug ? (message: string, data: unknown) => log("auth_debug", { message, data }) : undefined);
  const hidden = (data: unknown): unknown =>
    JSON.parse(
      JSON.stringify(data ?? null, (key, value: unknown) => (SECRET_KEYS.test(key) ? "[hidden]" : value)),
    );
  const inFrame = settings.frame === "signs_in" && FRAME_OPTIONS;
  const signInCookies = SIGN_IN_COOKIES.map((key) => [
    key,
    { name: authJsCookieName(settings, key), options: { ...config.cookies?.[key]?.options, ...inFrame } },
  ]);
  return {
    ...config,
    secret: secrets,
    basePath,
    // Auth.js is only ever shown an origin that the settings allow.
    trustHost: true,
    redirectProxyUrl: config.redirectProxyUrl ?? (process.env.AUTH_REDIRECT_PROXY_URL || undefined),
    session: { strategy: "jwt" },
    useSecureCookies: cookies.options.secure,
    cookies: { ...Object.fromEntries(signInCookies), sessionToken: { name: PLACEHOLDER } },
    logger: {
      ...config.logger,
      error: (error) => reportError(settings, error),
      // Auth.js's debug lines hold whole token responses.
      debug: debug && ((message, data) => debug(message, hidden(data))),
    },
    providers: providers.map((provider) =>
      hasTransaction(settings, provider) ? inTransaction(settings, provider) : provider,
    ),
  };
}

function inTransaction(settings: Settings, provider: TransactionProvider): TransactionProvider {
  const { checks = provider.checks ?? ["pkce"], ...options } = provider.options ?? {};
  // The transaction's `state` takes the place of Auth.js's, and it passes a preview's callback on by itself.
  const common = { ...provider, checks: checks.filter((check) => check !== "state"), redirectProxyUrl: "" };
  if (provider === settings.provider)
    return withCookieOwningTokens({ ...common, options } as TransactionProvider, settings.config);
  const send = provider[customFetch] ?? options[customFetch] ?? fetch;
  return { ...common, options, [customFetch]: withCachedDiscovery(send) } as TransactionProvider;
}

/**
 * Returns the Hub's provider for an app whose session cookie owns the tokens, so that nothing else is given them.
 * @internal
 */
export function withCookieOwningTokens<T extends TransactionProvider>(
  provider: T,
  { adapter }: { adapter?: unknown },
): T {
  const toUser = provider.options?.profile ?? provider.profile;
  const changes = {
    // The Hub's tokens rotate, so the adapter gets none to go stale.
    account: ({ scope, token_type }: TokenSet) => ({ scope, token_type }),
    // Other accounts are matched to a row by its email, so a row gets only one that the Hub has verified.
    async profile(userinfo: JsonObject, tokens: TokenSet) {
      const user = (await toUser?.(userinfo, { ...tokens, refresh_token: undefined })) as AuthJsUser;
      return adapter && userinfo.email_verified !== true ? { ...user, email: null } : user;
    },
  };
  return { ...provider, options: { ...provider.options, ...changes } };
}

const documents = new LRUCache<string, { body: string; status: number }, () => Promise<Response>>({
  max: 20,
  ttl: 5 * 60_000,
  async fetchMethod(_url, _stale, { context: ask, options }) {
    const response = await ask();
    if (!response.ok) options.ttl = 1;
    return { body: await response.text(), status: response.status };
  },
});

// Auth.js asks for the discovery document at each step, so anyone could make the app flood the provider.
function withCachedDiscovery(send: typeof fetch): typeof fetch {
  return async (url, init) => {
    if (!String(url).endsWith("/.well-known/openid-configuration")) return send(url, init);
    const { body, status } = await documents.forceFetch(String(url), { context: () => send(url, init) });
    return new Response(body, { status, headers: { "content-type": "application/json" } });
  };
}
