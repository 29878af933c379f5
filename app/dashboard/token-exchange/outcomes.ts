// The history's words for the `outcome` of an audit record.
import { type Denial, explainSignInError } from "@/lib/auth";
import type { IssueFailure } from "@/lib/exchange";

type Outcome =
  "issued" | "reused" | "started" | "unverified" | "other_domain" | IssueFailure | Denial["reason"];

const OUTCOMES: Record<Outcome, string> = {
  issued: "issued",
  reused: "reused",
  started: "no outcome recorded, so a token may exist",
  timeout: "the Hub timed out, so a token may exist",
  unreachable: "the Hub did not answer, so a token may exist",
  bad_response: "the Hub's answer was unclear, so a token may exist",
  invalid_grant: "no such member",
  invalid_client: "the Hub refused the exchange app",
  unauthorized: "the Hub refused the exchange app",
  invalid_scope: "the Hub refused a scope",
  invalid_request: "the Hub refused the request",
  rate_limited: "the Hub was limiting requests",
  invalid_input: "the email or the scopes were not valid",
  scope_not_allowed: "scope not allowed",
  policy: "refused by your policy",
  policy_error: "your policy failed to run",
  too_many: "too many attempts",
  not_set_up: "token exchange was not set up",
  unverified: "the company had not verified the email",
  other_domain: "the email's domain is not allowed",
  signed_out: "the caller had signed out",
  session_ended: "the caller's sign-in had ended",
  sign_in_too_old: "the caller had to confirm their sign-in",
  hub_unreachable: "the Hub could not confirm the caller",
  store_unreachable: "the app could not confirm the caller",
  missing_scope: "the caller had not granted a scope",
  not_member: "the caller is not a member",
  not_granted: "the caller had not granted the organization",
  restricted: "the caller had a security restriction pending",
  role_too_low: "the caller is not an admin",
};

/** Any outcome that is not in the table is the error that ended a company sign-in. */
export function describeOutcome(outcome: string): string {
  return Object.hasOwn(OUTCOMES, outcome) ? OUTCOMES[outcome as Outcome] : explainSignInError(outcome).title;
}
