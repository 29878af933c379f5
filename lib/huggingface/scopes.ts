import { likelyMeant } from "./settings";

/** Each scope the Hub documents, and what it lets an app do in words for the person who grants it. */
export const SCOPES = {
  openid: "Confirm who you are",
  profile: "See your name, handle and avatar",
  email: "See your email address",
  "read-billing": "See whether you have a payment method",
  "read-memberships": "See your organizations and your role in each",
  "gated-repos": "Read public gated repositories that you have access to",
  "read-repos": "Read your repositories, private ones too",
  "contribute-repos": "Create repositories, and use only those",
  "write-repos": "Read and change your repositories",
  "manage-repos": "Create, change and delete your repositories",
  "read-collections": "Read your collections",
  "write-collections": "Read and change your collections",
  "read-endpoints": "See your Inference Endpoints",
  "write-endpoints": "See and manage your Inference Endpoints",
  "inference-api": "Run models through Inference Providers for you",
  jobs: "Run jobs for you",
  webhooks: "Manage your webhooks",
  "write-discussions": "Take part in discussions and open pull requests as you",
} as const;

/** A scope in `SCOPES`. */
export type KnownScope = keyof typeof SCOPES;
/** A scope that the Hub documents, or one made with `customScope`. */
export type Scope = KnownScope | (string & { readonly custom: true });

/** The names in `SCOPES`. */
export const KNOWN_SCOPES = Object.keys(SCOPES) as KnownScope[];
/** What sign-in asks for unless told otherwise. */
export const DEFAULT_SCOPES: readonly Scope[] = ["openid", "profile", "email"];

const INCLUDES = new Map<string, KnownScope[]>([
  ["manage-repos", ["write-repos", "read-repos"]],
  ["write-repos", ["read-repos"]],
  ["write-collections", ["read-collections"]],
  ["write-endpoints", ["read-endpoints"]],
]);

/** The descriptions that the app has given to `customScope`. */
const described = new Map<string, string>();

/**
 * Returns a scope that the Hub has and `SCOPES` does not, so that the compiler still catches typos. With a
 * `description`, users are shown those words for it, and a name close to a known scope's is not refused as a typo.
 *
 * @example
 * HuggingFace({ scopes: ["profile", customScope("read-mcp", "Use your MCP servers")] });
 */
export function customScope(name: string, description: string): Scope;
export function customScope(name: string): Scope;
export function customScope(name: string, description?: string): Scope {
  // `names.map(customScope)` passes an index here.
  if (typeof description === "string") described.set(name, description);
  return name as Scope;
}

function isKnownScope(name: string): name is KnownScope {
  return Object.hasOwn(SCOPES, name);
}

/** Returns what a scope allows, in words for the person who grants it. An unknown scope is just named. */
export function describeScope(scope: string): string {
  return isKnownScope(scope)
    ? SCOPES[scope]
    : (described.get(scope) ?? `Use the Hub's "${scope}" permission`);
}

/** Returns whether `granted` has `scope`, or a scope that includes it. */
export function hasScope(granted: readonly string[], scope: string): boolean {
  return granted.some((held) => held === scope || INCLUDES.get(held)?.some((part) => part === scope));
}

/** Splits a list as the Hub sends it or a person types it: any case, by commas, spaces or lines. @internal */
export function splitScopes(list: string): Scope[] {
  const names = list.toLowerCase().split(/[\s,;"'[\]]+/);
  return [...new Set(names.filter(Boolean))].map(customScope);
}

/** Returns whether `name` has the form of a scope. Text that does not may be a secret, so never quote it. @internal */
export function isScopeName(name: string): boolean {
  return /^[a-z][a-z0-9:._-]{0,31}$/.test(name);
}

/**
 * Returns what is wrong with a scope in a setting, if anything. An unknown name passes unless it looks like a typo.
 * @internal
 */
export function scopeProblem(name: string): string | undefined {
  if (!isScopeName(name)) return "One entry is not a scope name.";
  if (isKnownScope(name) || described.has(name)) return undefined;
  const meant = name === "inference" ? "inference-api" : likelyMeant(name, KNOWN_SCOPES);
  return meant && `"${name}" is not a scope. Did you mean "${meant}"?`;
}
