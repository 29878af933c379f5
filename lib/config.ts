// The starter's settings: its name, and its environment variables. docs/settings.md describes each.
import { createReader, type Env, type Hosting, type Problem, type Reader, readHosting } from "./auth";
import {
  CIMD_PATH,
  type Client,
  type ClientVariables,
  clientVariables,
  HUB_URL,
  type HuggingFaceOptions,
  likelyMeant,
  type Scope,
} from "./huggingface";

// feature: token-exchange start

// Not from the folder's index.ts, which imports this file.
import { type CompanyConfig, type ExchangeConfig, readExchangeSettings } from "./exchange/settings";

export type { CompanyConfig, ExchangeConfig };
export interface Config {
  /** Absent unless the HF_EXCHANGE_* variables are set, and right. */
  exchange?: ExchangeConfig;
  company: CompanyConfig;
}
// feature: token-exchange end

/** Shown in the header, in page titles, and on the Hub's consent screen under CIMD. */
export const APP_NAME = "next-huggingface-auth";

/** What the environment says, for auth.ts to pass on. The settings in force are `auth.settings()`. It holds secrets. */
export interface Config extends Hosting {
  /** @deprecated It is empty where the app trusts its Host header. Use `(await auth.settings(headers)).origin`. */
  origin: string;
  /** False while a problem blocks sign-in. */
  ready: boolean;
  /** Those of `problems` that `createAuth` does not find by itself. */
  ownProblems: Problem[];
  issuer: string;
  /** The sign-in app, for a script that has no request. */
  client: Client;
  scopes: Scope[];
  orgId?: string;
  /** The issuer, the sign-in app, the scopes and the org, as options for `HuggingFace()`. */
  provider: Pick<HuggingFaceOptions, "issuer" | "clientId" | "clientSecret" | "scopes" | "orgId">;
}

let current: Config | undefined;

/** Returns the settings, which are read once. It never throws: what is wrong is listed in `problems`. */
export function getConfig(): Config {
  current ??= readConfig(process.env);
  return current;
}

/** Returns the settings in `variables`. */
export function readConfig(variables: Env): Config {
  const known = new Set(["AUTH_SECRET", "AUTH_URL"]);
  // Notes each name that is looked up, so that a misspelling of it can be recognized.
  const env = new Proxy(variables, { get: (target, name: string) => known.add(name) && target[name] });
  const hosting = readHosting(env, { basePath: "/oauth" });
  const problems: Problem[] = [];
  const read = createReader(env, problems, "signin");

  const names = clientVariables(env);
  const issuer = read.origin(names.issuer) ?? HUB_URL;
  const { clientId, clientSecret, scopes: listed } = readApp(read, names);
  const scopes = [...new Set<Scope>(["openid", ...listed])];
  const orgId = read.orgId("HF_OAUTH_ORG_ID");
  const settings = {
    issuer,
    client: { issuer, clientId: clientId ?? `${hosting.origin}${CIMD_PATH}`, clientSecret },
    scopes,
    orgId,
    provider: { issuer, clientId, clientSecret, scopes, orgId },
    ...readExchangeSettings(env, problems, issuer, hosting), // feature: token-exchange
  };
  reportNearMisses(variables, known, problems);
  reportIgnoredProxy(createReader(variables, problems, "nothing"));

  const all = [...hosting.problems, ...problems];
  const ready = !all.some(({ blocks }) => blocks === "signin");
  return { ...hosting, ...settings, problems: all, ownProblems: problems, ready };
}

function readApp(read: Reader, names: ClientVariables): Partial<Client> & { scopes: readonly Scope[] } {
  if (read.text("AUTH_HUGGINGFACE_SECRET") && !read.text("AUTH_HUGGINGFACE_ID"))
    read.report("AUTH_HUGGINGFACE_ID", "is not set, but AUTH_HUGGINGFACE_SECRET is. Set both, or neither.");
  return {
    clientId: read.credential(names.clientId),
    clientSecret: read.credential(names.clientSecret),
    scopes:
      read.scopes("HF_OAUTH_SCOPES") ??
      (names.scopes ? read.scopes(names.scopes) : undefined) ??
      names.defaultScopes,
  };
}

function reportIgnoredProxy({ text, report }: Reader): void {
  const variable = ["HTTPS_PROXY", "https_proxy"].find(text);
  const [major = 0, minor = 0] = process.versions.node.split(".").map(Number);
  const isAble = major >= 24 || (major === 22 && minor >= 21);
  const isAsked =
    text("NODE_USE_ENV_PROXY") === "1" ||
    [text("NODE_OPTIONS"), ...process.execArgv].join().includes("--use-env-proxy");
  if (variable && !(isAble && isAsked)) {
    report(
      variable,
      "is set, but calls to the Hub ignore it. Start Node 22.21, or 24 or later, with NODE_USE_ENV_PROXY=1 in the shell.",
    );
  }
}

// A variable with a misspelt name is simply unset, and an unset HF_OAUTH_ORG_ID lets everyone in.
function reportNearMisses(env: Env, known: Set<string>, problems: Problem[]): void {
  const letters = (name: string): string => name.toUpperCase().replace(/[^A-Z0-9]/g, "");
  const ours = [...known].filter((name) => /^(AUTH|HF|REDIS)_/.test(name));
  const families = ours.flatMap((name) => name.match(/^(HF_[A-Z]+|AUTH_(?!SECRET)[A-Z]+)_/)?.[0] ?? []);
  const { text } = createReader(env, problems, "nothing");
  for (const name of Object.keys(env).filter(
    (name) => !known.has(name) && /^\w{1,40}$/.test(name) && text(name),
  )) {
    const nearest = likelyMeant(letters(name), ours.map(letters));
    const namesOrg = /^(HF|HF_OAUTH|AUTH_HUGGINGFACE)_ORG/.test(name);
    const meant = namesOrg ? "HF_OAUTH_ORG_ID" : ours.find((ours) => letters(ours) === nearest);
    if (meant ? text(meant) : !families.some((family) => name.startsWith(family))) continue;
    // HF_ORG and the like may be the owner's own variables, so they only warn.
    const blocks = meant === "HF_OAUTH_ORG_ID" && !name.startsWith("HF_ORG") ? "signin" : "nothing";
    const warn = createReader(env, problems, blocks);
    warn.report(
      name,
      `is not a setting. ${meant ? `Did you mean ${meant}?` : "docs/settings.md lists the names."}`,
    );
  }
}
