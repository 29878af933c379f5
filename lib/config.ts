import { createReader, type Env, type Problem, type Reader, SECRET_FIX } from "./config-reader";
import { CIMD_PATH, cimdProblem } from "./huggingface/cimd";
import type { ExchangeClient } from "./huggingface/exchange";
import { HUB_URL } from "./huggingface/http";
import { DEFAULT_SCOPES, type Scope } from "./huggingface/scopes";
import type { Client } from "./huggingface/tokens";
import { log } from "./log";
import { singleton } from "./singleton";

export interface ExchangeConfig {
  client: ExchangeClient;
  orgId: string;
  /** The most that an admin may issue. */
  scopes: Scope[];
}

export interface Config {
  /** False while a problem blocks sign-in. Nothing protected is served then. */
  ready: boolean;
  problems: Problem[];
  development: boolean;
  /** The first one encrypts. All of them decrypt. */
  secrets: string[];
  /** The origin that the Hub knows. On a Vercel preview it is production's. */
  origin: string;
  /** On a Vercel preview, the addresses of this deployment. Otherwise empty. */
  previewOrigins: string[];
  inSpace: boolean;
  issuer: string;
  mode: "registered" | "public" | "cimd";
  client: Client;
  scopes: Scope[];
  orgId?: string;
  exchange?: ExchangeConfig;
  redisUrl?: string;
}

let current: Config | undefined;

export function getConfig(): Config {
  current ??= readConfig(process.env);
  return current;
}

/** Names every problem with the settings, once for each process. */
export function logProblems(): void {
  singleton("logged-problems", () => getConfig().problems.map((problem) => log("setting_problem", problem)));
}

/** The origin that this visitor uses. A request can only choose among the configured ones. */
export function publicOrigin(headers: Pick<Headers, "get">): string {
  const { origin, previewOrigins } = getConfig();
  const visited = previewOrigins.find((preview) => new URL(preview).host === headers.get("host"));
  return visited ?? previewOrigins[0] ?? origin;
}

export function readConfig(env: Env): Config {
  const problems: Problem[] = [];
  const read = createReader(env, problems, "signin");
  const development = env.NODE_ENV === "development";
  const inSpace = read.text("SPACE_HOST") !== undefined;

  if (!read.text("AUTH_SECRET")) read.report("AUTH_SECRET", `is not set. ${SECRET_FIX}`);
  const secrets = ["", "_1", "_2", "_3"].flatMap((suffix) => read.secret(`AUTH_SECRET${suffix}`) ?? []);
  const { origin, previewOrigins } = readOrigins(read, development);
  const issuer =
    read.origin("AUTH_HUGGINGFACE_ISSUER") ??
    (inSpace ? read.origin("OPENID_PROVIDER_URL") : undefined) ??
    HUB_URL;
  const { clientId, clientSecret, scopes } = readApp(read, inSpace);
  const unfetchable = !clientId && origin && cimdProblem(origin, issuer);
  if (unfetchable) read.report("AUTH_HUGGINGFACE_ID", `is not set, which means CIMD. ${unfetchable}`);

  return {
    problems,
    development,
    secrets,
    origin: origin ?? "",
    previewOrigins,
    inSpace,
    issuer,
    mode: !clientId ? "cimd" : clientSecret ? "registered" : "public",
    client: { issuer, clientId: clientId ?? `${origin}${CIMD_PATH}`, clientSecret },
    scopes: [...new Set<Scope>(["openid", ...scopes])],
    orgId: read.orgId("HF_OAUTH_ORG_ID"),
    exchange: readExchange(createReader(env, problems, "exchange"), issuer),
    redisUrl: readRedisUrl(createReader(env, problems, "redis")),
    ready: !read.failed(),
  };
}

function readOrigins(read: Reader, development: boolean): { origin?: string; previewOrigins: string[] } {
  const explicit = read.origin("AUTH_URL");
  if (development) {
    return {
      origin: explicit ?? `http://localhost:${Number(read.text("PORT")) || 3000}`,
      previewOrigins: [],
    };
  }
  // Platforms give bare https hosts. A Space with a custom domain lists several, its own first.
  const host = (variable: string): string | undefined => {
    const value = read.text(variable)?.split(",")[0]?.trim();
    return value && read.origin(variable, value.includes("://") ? value : `https://${value}`);
  };
  const production = host("VERCEL_PROJECT_PRODUCTION_URL");
  const origin = explicit ?? production ?? host("SPACE_HOST");
  if (!origin && !read.text("AUTH_URL")) {
    read.report(
      "AUTH_URL",
      "is not set. Set it to the address that visitors use, such as https://example.com.",
    );
  }
  const isPreview = read.text("VERCEL_ENV") === "preview" && origin === production;
  const previewOrigins = isPreview
    ? ["VERCEL_URL", "VERCEL_BRANCH_URL"].flatMap((name) => host(name) ?? [])
    : [];
  return { origin, previewOrigins };
}

function readApp(read: Reader, inSpace: boolean): Partial<Client> & { scopes: readonly Scope[] } {
  const clientId = read.credential("AUTH_HUGGINGFACE_ID");
  const clientSecret = read.credential("AUTH_HUGGINGFACE_SECRET");
  const scopes = read.scopes("HF_OAUTH_SCOPES");
  if (clientSecret && !clientId) {
    read.report("AUTH_HUGGINGFACE_ID", "is not set, but AUTH_HUGGINGFACE_SECRET is. Set both, or neither.");
  }
  // A Space's id, secret and scopes belong together: none of them suits another app.
  if (!clientId && inSpace && read.text("OAUTH_CLIENT_ID")) {
    return {
      clientId: read.credential("OAUTH_CLIENT_ID"),
      clientSecret: read.credential("OAUTH_CLIENT_SECRET"),
      scopes: scopes ?? read.scopes("OAUTH_SCOPES") ?? ["profile"],
    };
  }
  return { clientId, clientSecret, scopes: scopes ?? DEFAULT_SCOPES };
}

function readExchange(read: Reader, issuer: string): ExchangeConfig | undefined {
  const required = ["HF_EXCHANGE_CLIENT_ID", "HF_EXCHANGE_CLIENT_SECRET", "HF_EXCHANGE_ORG_ID"];
  const missing = required.filter((variable) => !read.text(variable));
  if (missing.length === required.length) return undefined;
  for (const variable of missing) {
    read.report(
      variable,
      "is not set. Token exchange needs its client id, secret and org id, or none of them.",
    );
  }
  const clientId = read.credential("HF_EXCHANGE_CLIENT_ID");
  const clientSecret = read.credential("HF_EXCHANGE_CLIENT_SECRET");
  const orgId = read.orgId("HF_EXCHANGE_ORG_ID");
  const scopes = read.scopes("HF_EXCHANGE_SCOPES") ?? [...DEFAULT_SCOPES, "read-repos"];
  if (!clientId || !clientSecret || !orgId || read.failed()) return undefined;
  return { client: { issuer, clientId, clientSecret }, orgId, scopes };
}

function readRedisUrl(read: Reader): string | undefined {
  const url = read.text("REDIS_URL");
  if (!url || (/^rediss?:\/\/./i.test(url) && URL.canParse(url))) return url;
  return read.report("REDIS_URL", "must start with redis:// or rediss://. Until it does, memory is used.");
}
