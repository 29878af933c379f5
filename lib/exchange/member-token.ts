// Members' tokens for server code, shared between the calls that ask for the same one.
import { singleton } from "../auth";
import { getConfig } from "../config";
import { type IssuedToken, isScopeName, type Scope } from "../huggingface";
import { audit } from "./audit";
import { isEmail } from "./email";
import { applyRules, askHub, type Failed, type IssueFailure, type IssueResult } from "./issue";
import { INPUT_ERRORS, MESSAGES } from "./messages";
import type { IssueRequest } from "./policy";
import type { ExchangeConfig } from "./settings";

/** A token is replaced this long before it expires, or halfway through its life if that is later. */
const MARGIN_MS = 5 * 60_000;
/** Calls share a failure for this long, so that a loop cannot flood the Hub. */
const FAILURE_TTL_MS = 2000;
/** How many callers are remembered for one token. Beyond that, a caller may be recorded twice. */
const MAX_CALLERS = 100;
const SWEEP_EVERY_MS = 60_000;
const EXPIRED = "The token had expired by the time it arrived. Ask again.";

/** Why `memberToken` gave no token. It holds no secret. Test `name`, as each Next.js bundle has its own class. */
export class MemberTokenError extends Error {
  override readonly name = "MemberTokenError";
  /** The outcome in the audit record. */
  readonly code: IssueFailure;

  constructor({ outcome, message }: Failed) {
    super(message);
    this.code = outcome;
  }
}

/** One request to the Hub, and the calls that share its result. */
interface SharedExchange {
  result: Promise<IssueResult>;
  /** The callers that the audit trail already names for this result. */
  callers: Set<string | undefined>;
  /** When to ask the Hub again. The stopwatch stands still while a host suspends the process, and the date can be put back. */
  staleAt?: { date: number; stopwatch: number };
}

// No working token is dropped to make room, as its replacement would be one more that cannot be revoked.
const cache = singleton("member-exchanges", () => ({
  exchanges: new Map<string, SharedExchange>(),
  sweptAt: 0,
}));

/**
 * Returns a member's token, for server code that has no visitor: a job, a webhook, a portal. It does not check who
 * caused the call. Every call is checked against `HF_EXCHANGE_SCOPES` and the policy. Calls for the same email and
 * scopes share one token until shortly before it expires. `caller` names your code in the history.
 * Throws a `MemberTokenError`.
 *
 * @example
 * const hub = await memberToken("member@example.com", ["read-repos"], "nightly-sync");
 * const info = await datasetInfo({ ...hub, name: "example-labs/corpus" });
 */
export async function memberToken(
  email: string,
  scopes: readonly Scope[],
  caller?: string,
): Promise<IssuedToken & { hubUrl: string }> {
  const { exchange } = getConfig();
  const actor = { via: "server", name: caller } as const;
  if (!exchange || typeof email !== "string" || !isEmail(email)) {
    const outcome = exchange ? "invalid_input" : "not_set_up";
    await audit({ orgId: exchange?.orgId, actor, scopes: scopes.filter(isScopeName), outcome });
    throw new MemberTokenError({ outcome, message: exchange ? INPUT_ERRORS.notPlain : MESSAGES.not_set_up });
  }
  const request = { actor, email: email.toLowerCase(), scopes: [...new Set(scopes)].sort() };
  const result = (await applyRules(exchange, request)) ?? (await shareExchange(exchange, request));
  if (result.outcome !== "issued") throw new MemberTokenError(result);
  // The process may have been suspended while it waited for the Hub.
  if (result.token.expiresAt <= Date.now())
    throw new MemberTokenError({ outcome: "timeout", message: EXPIRED });
  return { ...structuredClone(result.token), hubUrl: exchange.client.issuer };
}

/** Returns the result of a recent exchange for the same token, or of a new one. Each caller is audited once for it. */
async function shareExchange(config: ExchangeConfig, request: IssueRequest): Promise<IssueResult> {
  const key = JSON.stringify([config.client.issuer, config.client.clientId, request.email, request.scopes]);
  const shared = cache.exchanges.get(key);
  if (!shared || isStale(shared)) return startExchange(key, config, request);
  if (shared.callers.has(request.actor.name)) return shared.result;

  if (shared.callers.size >= MAX_CALLERS) shared.callers.clear();
  shared.callers.add(request.actor.name);
  const result = await shared.result;
  const outcome =
    result.outcome === "issued"
      ? {
          outcome: "reused",
          grantedScopes: result.token.scopes,
          expiresAt: new Date(result.token.expiresAt).toISOString(),
        }
      : { outcome: result.outcome };
  await audit({ orgId: config.orgId, ...request, ...outcome });
  return result;
}

async function startExchange(
  key: string,
  config: ExchangeConfig,
  request: IssueRequest,
): Promise<IssueResult> {
  const callers = new Set([request.actor.name]);
  const shared: SharedExchange = { result: askHub(config, request), callers };
  dropStale();
  cache.exchanges.set(key, shared);
  let keepMs = FAILURE_TTL_MS;
  try {
    const result = await shared.result;
    if (result.outcome === "issued") {
      const leftMs = result.token.expiresAt - Date.now();
      keepMs = Math.floor(leftMs - Math.min(MARGIN_MS, leftMs / 2));
    }
    return result;
  } finally {
    shared.staleAt = { date: Date.now() + keepMs, stopwatch: performance.now() + keepMs };
  }
}

function isStale({ staleAt }: SharedExchange): boolean {
  return staleAt !== undefined && (staleAt.date <= Date.now() || staleAt.stopwatch <= performance.now());
}

function dropStale(): void {
  if (performance.now() - cache.sweptAt < SWEEP_EVERY_MS) return;
  cache.sweptAt = performance.now();
  for (const [key, shared] of cache.exchanges) if (isStale(shared)) cache.exchanges.delete(key);
}
