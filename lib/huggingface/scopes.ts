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

export type KnownScope = keyof typeof SCOPES;
export type Scope = KnownScope | (string & { readonly custom: true });

export const KNOWN_SCOPES = Object.keys(SCOPES) as KnownScope[];
export const DEFAULT_SCOPES: readonly Scope[] = ["openid", "profile", "email"];

const INCLUDES = new Map<string, KnownScope[]>([
  ["manage-repos", ["write-repos", "read-repos"]],
  ["write-repos", ["read-repos"]],
  ["write-collections", ["read-collections"]],
  ["write-endpoints", ["read-endpoints"]],
]);

/** Marks a scope that the Hub has and `SCOPES` does not, so that the compiler still catches typos. */
export function customScope(name: string): Scope {
  return name as Scope;
}

function isKnownScope(name: string): name is KnownScope {
  return Object.hasOwn(SCOPES, name);
}

export function describeScope(scope: string): string {
  return isKnownScope(scope) ? SCOPES[scope] : `Use the Hub's "${scope}" permission`;
}

/** Whether `granted` has `scope`, or a scope that includes it. */
export function hasScope(granted: readonly string[], scope: string): boolean {
  return granted.some((held) => held === scope || INCLUDES.get(held)?.some((part) => part === scope));
}

/** Splits a list as the Hub sends it or a person types it: any case, by commas, spaces or lines. */
export function splitScopes(list: string): Scope[] {
  const names = list.toLowerCase().split(/[\s,;"'[\]]+/);
  return [...new Set(names.filter(Boolean))].map(customScope);
}

/** What is wrong with a scope's name, if anything. An unknown name passes unless it looks like a typo. */
export function scopeProblem(name: string): string | undefined {
  if (isKnownScope(name)) return undefined;
  // Such a value is not quoted: it may be a secret pasted into the wrong place.
  if (!/^[a-z][a-z0-9:._-]{0,31}$/.test(name)) return "One entry is not a scope name.";
  const meant = likelyMeant(name);
  return meant && `"${name}" is not a scope. Did you mean "${meant}"?`;
}

function likelyMeant(name: string): KnownScope | undefined {
  if (name === "inference") return "inference-api";
  const [nearest] = KNOWN_SCOPES.map((scope) => ({ scope, edits: countEdits(name, scope) }))
    .filter(({ scope, edits }) => edits <= (scope.length > 7 ? 2 : 1))
    .sort((a, b) => a.edits - b.edits);
  return nearest?.scope;
}

/** Letters to add, drop, change or swap to turn `a` into `b`. It gives up above `limit`. */
function countEdits(a: string, b: string, limit: number = 2): number {
  if (a === "" || b === "") return a.length + b.length;
  if (a[0] === b[0]) return countEdits(a.slice(1), b.slice(1), limit);
  if (limit === 0) return Number.POSITIVE_INFINITY;
  const skip = (x: number, y: number): number => countEdits(a.slice(x), b.slice(y), limit - 1);
  const swap = a[0] === b[1] && a[1] === b[0] ? skip(2, 2) : Number.POSITIVE_INFINITY;
  return 1 + Math.min(skip(1, 0), skip(0, 1), skip(1, 1), swap);
}
