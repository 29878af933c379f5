// Turns the app's Auth.js config into the one set of settings that sign-in, the guards and the proxy all use.
import type { NextRequest } from "next/server";
import type { Provider } from "next-auth/providers";
import {
  cimdProblem,
  clientMetadata,
  type HuggingFaceProvider,
  isHuggingFace,
  parseAddress,
  tidy,
} from "../../huggingface";
import { logOnce } from "../base/log";
import { getStore, type Store } from "../store";
import { type CookieNames, cookieNames } from "./cookie-names";
import { createReader } from "./env";
import { type Frame, frameCookies, frameOf } from "./frame";
import { type Hosting, readHosting } from "./hosting";
import { type AuthConfig, type AuthConfigSource, assertSupported, optionProblems } from "./options";

/** A provider as an object, with its variables filled in. */
export type ResolvedProvider = Exclude<Provider, (...args: never[]) => unknown>;

/** The config, completed from the environment. It holds secrets, so keep it on the server. */
export interface Settings extends Hosting {
  config: AuthConfig;
  /** False while a problem blocks sign-in. Nobody counts as signed in then. */
  ready: boolean;
  providers: ResolvedProvider[];
  /** The Hub's provider, if the app offers it. */
  provider?: HuggingFaceProvider;
  /** The Hub's origin. */
  issuer: string;
  /** Only this org's members get in. */
  orgId?: string;
  /** `signInError` is the sign-in page, unless that is Auth.js's own, which cannot explain our errors. */
  pages: Record<"signIn" | "signInError" | "error" | "denied" | "home", string>;
  /** The app's own pages that signing in and out needs. They stay open to everyone, and are never a destination. */
  signInPages: string[];
  /** Absent only inside a proxy that has to guess them. */
  locales?: readonly string[];
  /** Present if the request comes from the frame of a Space, or may. */
  frame?: Frame;
  /** Those of this request: a Space's frame has its own. */
  cookies: CookieNames;
  store: Store;
}

/** Returns the settings. Throws what `assertSupported` throws, and whatever a config function does. */
export type GetSettings = (headers?: Pick<Headers, "get">, request?: NextRequest) => Promise<Settings>;

/** Returns a function that resolves `source`, and does so again only when the config or the origin changes. @internal */
export function settingsOf(source: AuthConfigSource): GetSettings {
  if (typeof source !== "function") assertSupported(source);
  let last: { config: AuthConfig; origin?: string; settings: Settings } | undefined;
  let trustsHost = false;
  return async (headers, request) => {
    const config = typeof source === "function" ? await source(request) : source;
    if (last?.config !== config)
      trustsHost = config.trustHost ?? /^(1|true)$/i.test(tidy(process.env.AUTH_TRUST_HOST) ?? "");
    const origin = trustsHost ? requestOrigin(headers) : undefined;
    if (last?.config !== config || last.origin !== origin)
      last = { config, origin, settings: resolve(config, origin) };
    const { settings } = last;
    const frame = settings.inSpace && headers && frameOf(headers, settings.cookies, config.signInInFrame);
    if (!frame) return settings;
    return {
      ...settings,
      frame,
      cookies: frame === "signs_in" ? frameCookies(settings.cookies) : settings.cookies,
    };
  };
}

function requestOrigin(headers?: Pick<Headers, "get">): string | undefined {
  const first = (name: string): string | undefined => headers?.get(name)?.split(",")[0]?.trim();
  // Outside a request, as at start-up, the origin is unknown but not missing.
  const host = first("x-forwarded-host") ?? first("host") ?? "unknown.invalid";
  return parseAddress(first("x-forwarded-proto") === "https" ? `https://${host}` : host)?.origin;
}

function resolve(config: AuthConfig, fallbackOrigin?: string): Settings {
  assertSupported(config);
  const hosting = readHosting(process.env, {
    ...config,
    fallbackOrigin,
    origin: config.providers.find(isHuggingFace)?.hub.cimd?.origin,
  });
  const { origin, basePath } = hosting;
  const providers = resolveProviders(config, hosting);
  const provider = providers.find(isHuggingFace);
  let issuer = provider?.hub.client.issuer ?? "";
  const orgId = provider?.hub.orgId;

  const problems = [...hosting.problems, ...optionProblems(config), ...(config.problems ?? [])];
  const { report } = createReader({}, problems, "signin");
  const unfetchable = provider?.hub.usesCimd && origin && cimdProblem(origin, issuer);
  if (unfetchable) report("AUTH_HUGGINGFACE_ID", `is not set, which means CIMD. ${unfetchable}`);
  const reported = problems.some(({ variable }) => variable === "HF_OAUTH_ORG_ID");
  if (provider && !orgId && tidy(process.env.HF_OAUTH_ORG_ID) && !reported) {
    report(
      "HF_OAUTH_ORG_ID",
      "is set, but HuggingFace() was given no orgId, so anyone would get in. Pass it as orgId.",
    );
  }
  issuer ||= config.bridge?.issuer ?? "";
  if (config.bridge && config.bridge.issuer !== issuer)
    report("AUTH_HUGGINGFACE_ISSUER", "must name the same Hub for HuggingFace() and for the bridge.");
  for (const problem of problems)
    logOnce(problem.blocks === "nothing" ? "setting_warning" : "setting_problem", problem);

  const { signIn, signOut, error, denied, verifyRequest, home = "/" } = config.pages ?? {};
  const builtIn = `${basePath}/error`;
  return {
    ...hosting,
    config,
    problems,
    ready: !problems.some(({ blocks }) => blocks === "signin"),
    providers,
    provider,
    issuer,
    orgId,
    pages: {
      signIn: signIn ?? `${basePath}/signin`,
      signInError: signIn ?? builtIn,
      error: error ?? signIn ?? builtIn,
      denied: denied ?? builtIn,
      home,
    },
    signInPages: [signIn, signOut, error, denied, verifyRequest].flatMap((page) => page ?? []),
    locales: Array.isArray(config.locales) ? config.locales.map(String) : [],
    cookies: cookieNames(origin, config),
    store: getStore(hosting.redisUrl),
  };
}

// Fills each provider in from its AUTH_* variables, and makes the CIMD document follow the app's origin and base path.
function resolveProviders({ providers }: AuthConfig, { origin, basePath }: Hosting): ResolvedProvider[] {
  return providers.map(withVariables).map((provider) => {
    // Auth.js keeps what the app passed to a provider in `options`, which override the provider's own fields.
    const { id = provider.id, name = provider.name } = (provider.options ?? {}) as Partial<ResolvedProvider>;
    if (!isHuggingFace(provider) || !origin) return { ...provider, id, name };
    const { hub } = provider;
    const document = clientMetadata({ ...hub.cimd, origin, basePath }, provider.id);
    const clientId = hub.usesCimd ? document.client_id : hub.client.clientId;
    return {
      ...provider,
      clientId,
      clientMetadata: document,
      hub: { ...hub, client: { ...hub.client, clientId } },
    };
  });
}

// Auth.js's `setEnvDefaults` does this too, but importing it would load all of sign-in into the proxy and the pages.
function withVariables(provider: Provider): ResolvedProvider {
  const { id } = typeof provider === "function" ? provider({}) : provider;
  const [clientId, clientSecret, issuer, apiKey] = ["ID", "SECRET", "ISSUER", "KEY"].map((name) =>
    tidy(process.env[`AUTH_${id.toUpperCase().replaceAll("-", "_")}_${name}`]),
  );
  const own =
    typeof provider === "function" ? provider({ clientId, clientSecret, issuer, apiKey }) : provider;
  if (own.type === "email") return { ...own, apiKey: own.apiKey ?? apiKey };
  if (isHuggingFace(own) || (own.type !== "oauth" && own.type !== "oidc")) return own;
  return {
    ...own,
    clientId: own.clientId ?? clientId,
    clientSecret: own.clientSecret ?? clientSecret,
    issuer: own.issuer ?? issuer,
  } as ResolvedProvider;
}
