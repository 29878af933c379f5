import type { ExchangeConfig } from "../config";
import { asHubError, type HubError, type HubErrorCode, isHubError } from "../huggingface/errors";
import { exchangeToken, type IssuedToken } from "../huggingface/exchange";
import { hasScope, type Scope, scopeProblem, splitScopes } from "../huggingface/scopes";
import { getStore } from "../store";
import { type Actor, type AuditRecord, audit } from "./audit";
import { parseEmail } from "./email";
import { policy } from "./policy";

const ISSUES_PER_MINUTE = 20;
const MAX_SCOPES = 32;

/** As typed. */
export interface IssueInput {
  email: string;
  scopes: string[];
}

export type IssueFailure = "invalid_input" | "scope_not_allowed" | "policy" | "too_many" | HubErrorCode;
export type IssueResult =
  { outcome: "issued"; email: string; token: IssuedToken } | { outcome: IssueFailure; message: string };

const CREDENTIALS_REFUSED =
  "The Hub does not accept the exchange app. Check HF_EXCHANGE_CLIENT_ID and HF_EXCHANGE_CLIENT_SECRET, and that the app is bound to your organization with the token-exchange privilege.";

const HUB_MESSAGES: Record<HubErrorCode, string> = {
  invalid_client: CREDENTIALS_REFUSED,
  unauthorized: CREDENTIALS_REFUSED,
  invalid_grant:
    "The Hub found no member of the organization with that address. Check the spelling, or try the member's other address (account or SSO).",
  invalid_scope:
    "The Hub refused one of those scopes. Choose fewer, or enable the scope in the exchange app's settings on the Hub.",
  invalid_request: "The Hub refused the request. Check the address, then run npm run doctor.",
  rate_limited: "The Hub is limiting requests, and issued no token.",
  unreachable: "The Hub is unreachable. Try again in a moment.",
  timeout:
    "The Hub did not answer in time. It may have issued a token that nobody received: look in the organization's audit log before you try again.",
  bad_response: "The Hub's answer was not understood. Run npm run doctor, then try again.",
};

/** Validates, applies the limits and the policy, asks the Hub once, and audits. `actor` must be authorized. */
export async function issueAndRecord(
  config: ExchangeConfig,
  actor: Actor,
  input: IssueInput,
): Promise<IssueResult> {
  const result = await issue(config, actor, input);
  const granted = result.outcome === "issued" && {
    grantedScopes: result.token.scopes,
    expiresAt: new Date(result.token.expiresAt).toISOString(),
  };
  await audit({ orgId: config.orgId, actor, ...auditable(input), outcome: result.outcome, ...granted });
  return result;
}

/** The parts of an input that are fit for the audit trail. */
export function auditable(input: IssueInput): Pick<AuditRecord, "email" | "scopes"> {
  const parsed = parseEmail(input.email);
  const scopes = readScopes(input).filter((scope) => !scopeProblem(scope));
  return { email: parsed.ok ? parsed.email : undefined, scopes };
}

async function issue(config: ExchangeConfig, actor: Actor, input: IssueInput): Promise<IssueResult> {
  const parsed = parseEmail(input.email);
  if (!parsed.ok) return { outcome: "invalid_input", message: parsed.message };
  const { email } = parsed;

  const scopes = readScopes(input);
  const mistake = scopes.length === 0 ? "Choose at least one scope." : scopes.map(scopeProblem).find(Boolean);
  if (mistake) return { outcome: "invalid_input", message: mistake };
  if (scopes.length > MAX_SCOPES)
    return { outcome: "invalid_input", message: `Choose at most ${MAX_SCOPES} scopes.` };
  const beyond = scopes.filter((scope) => !hasScope(config.scopes, scope));
  if (beyond.length > 0) {
    const message = `${beyond.join(", ")} is outside HF_EXCHANGE_SCOPES. Choose from ${config.scopes.join(", ")}.`;
    return { outcome: "scope_not_allowed", message };
  }

  const objection = policy({ actor, email, scopes });
  if (objection) return { outcome: "policy", message: objection };
  if (actor.id && (await getStore().increment(`issues:${actor.id}`, 60_000)) > ISSUES_PER_MINUTE) {
    const message = `You have reached the limit of ${ISSUES_PER_MINUTE} tokens a minute. Wait a minute, then try again.`;
    return { outcome: "too_many", message };
  }

  const token = await exchangeToken(config.client, { email, scopes }).catch(asHubError);
  return isHubError(token)
    ? { outcome: token.code, message: explain(token) }
    : { outcome: "issued", email, token };
}

function readScopes(input: IssueInput): Scope[] {
  return splitScopes(input.scopes.join(" ")).slice(0, MAX_SCOPES + 1);
}

function explain({ code, retryAfter }: HubError): string {
  const wait = retryAfter ? `Try again in ${retryAfter} seconds.` : "Wait a little, then try again.";
  return code === "rate_limited" ? `${HUB_MESSAGES[code]} ${wait}` : HUB_MESSAGES[code];
}
