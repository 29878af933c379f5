// The one way to a member's token: the scope ceiling, the policy, one request to the Hub, and the audit trail.
import { getStore, log } from "../auth";
import { getConfig } from "../config";
import {
  asHubError,
  exchangeToken,
  type HubErrorCode,
  hasScope,
  type IssuedToken,
  isHubError,
  isScopeName,
  type Scope,
  scopeProblem,
  splitScopes,
} from "../huggingface";
import { audit, auditStart } from "./audit";
import { parseEmail } from "./email";
import { INPUT_ERRORS, MESSAGES } from "./messages";
import { type IssueRequest, policy } from "./policy";
import type { Actor, AuditRecord } from "./record";
import type { ExchangeConfig } from "./settings";

const ATTEMPTS_PER_MINUTE = 20;
const MAX_SCOPES = 32;

/** An email and scopes, as typed. */
export interface IssueInput {
  email: string;
  scopes: string[];
}

/** Why no token was issued. */
export type IssueFailure =
  "invalid_input" | "scope_not_allowed" | "policy" | keyof typeof MESSAGES | HubErrorCode;
export type Failed = { outcome: IssueFailure; message: string };
/** The token, with any scopes that the Hub granted unasked, or why there is none. */
export type IssueResult =
  { outcome: "issued"; email: string; token: IssuedToken; extraScopes: Scope[] } | Failed;

/** Counts an attempt by this actor. Returns how far over the limit for one minute they are: 0 if within it. */
export async function countAttempt(actorId: string): Promise<number> {
  const count = await getStore(getConfig().redisUrl).increment(`issues:${actorId}`, 60_000);
  return Math.max(count - ATTEMPTS_PER_MINUTE, 0);
}

/** Returns a token for typed input, or why there is none. The caller must have authorized `actor`. */
export async function issueAndRecord(
  config: ExchangeConfig,
  actor: Actor,
  input: IssueInput,
): Promise<IssueResult> {
  const parsed = parseEmail(input.email);
  if (parsed.ok) return issue(config, { actor, email: parsed.email, scopes: readScopes(input) });
  await audit({ orgId: config.orgId, actor, ...auditable(input), outcome: "invalid_input" });
  return { outcome: "invalid_input", message: parsed.message };
}

/** Returns the parts of an input that are fit for the audit trail. */
export function auditable(input: IssueInput): Pick<AuditRecord, "email" | "scopes"> {
  const parsed = parseEmail(input.email);
  return { email: parsed.ok ? parsed.email : undefined, scopes: readScopes(input).filter(isScopeName) };
}

function readScopes(input: IssueInput): Scope[] {
  return splitScopes(input.scopes.join(" ")).slice(0, MAX_SCOPES + 1);
}

/** Returns a token for exactly this email, which has to be in lower case, or why there is none. */
export async function issue(config: ExchangeConfig, request: IssueRequest): Promise<IssueResult> {
  return (await applyRules(config, request)) ?? askHub(config, request);
}

/** Applies the ceiling and the policy. If either refuses, it audits the refusal and returns it. */
export async function applyRules(config: ExchangeConfig, request: IssueRequest): Promise<Failed | undefined> {
  const failed = checkScopes(config, request) ?? (await checkPolicy(request));
  const scopes = request.scopes.filter(isScopeName);
  if (failed) await audit({ orgId: config.orgId, ...request, scopes, outcome: failed.outcome });
  return failed;
}

function checkScopes(
  { scopes: ceiling }: ExchangeConfig,
  { actor, scopes }: IssueRequest,
): Failed | undefined {
  const invalid = (message: string): Failed => ({ outcome: "invalid_input", message });
  if (scopes.length === 0) return invalid(INPUT_ERRORS.noScope);
  if (scopes.length > MAX_SCOPES) return invalid(INPUT_ERRORS.tooManyScopes(MAX_SCOPES));
  const beyond = scopes.filter((scope) => !hasScope(ceiling, scope));
  if (beyond.length === 0) return undefined;
  if (!beyond.every(isScopeName)) return invalid(INPUT_ERRORS.notAScope);
  // Only on the command line do people type scopes, and looking for a typo is too slow for a request.
  const typo = actor.via === "cli" && beyond.map(scopeProblem).find(Boolean);
  return typo
    ? invalid(typo)
    : { outcome: "scope_not_allowed", message: INPUT_ERRORS.beyondCeiling(beyond, ceiling) };
}

async function checkPolicy({ actor, email, scopes }: IssueRequest): Promise<Failed | undefined> {
  try {
    // The policy gets copies, so that it cannot change what passed the ceiling.
    const message = await policy({ actor: { ...actor }, email, scopes: [...scopes] });
    return message ? { outcome: "policy", message } : undefined;
  } catch (error) {
    log("policy_error", { stack: error instanceof Error ? error.stack : String(error) });
    return { outcome: "policy_error", message: MESSAGES.policy_error };
  }
}

/** Asks the Hub once, and audits it. `applyRules` must have passed the request. */
export async function askHub(config: ExchangeConfig, request: IssueRequest): Promise<IssueResult> {
  const { email, scopes } = request;
  const auditEnd = await auditStart({ orgId: config.orgId, ...request });
  const token = await exchangeToken(config.client, { email, scopes }).catch(asHubError);
  if (isHubError(token)) {
    await auditEnd({ outcome: token.code });
    const wait = token.retryAfter ? ` Try again in ${token.retryAfter} seconds.` : "";
    return { outcome: token.code, message: MESSAGES[token.code] + wait };
  }
  const extraScopes = token.scopes.filter((scope) => !hasScope(scopes, scope));
  await auditEnd({
    outcome: "issued",
    grantedScopes: token.scopes,
    extraScopes: extraScopes.length > 0 ? extraScopes : undefined,
    expiresAt: new Date(token.expiresAt).toISOString(),
  });
  return { outcome: "issued", email, token, extraScopes };
}
