import { AuthError } from "next-auth";
import type { SignInError } from "@/app/signin/errors";
import { type HubErrorCode, isHubError, NotAMember } from "@/lib/huggingface";

const FROM_HUB_CALL: Record<HubErrorCode, SignInError> = {
  unreachable: "hub_unreachable",
  timeout: "hub_timeout",
  rate_limited: "rate_limited",
  bad_response: "bad_response",
  unauthorized: "hub_refused",
  invalid_client: "invalid_client",
  // The code has expired or was used already.
  invalid_grant: "unverified",
  invalid_scope: "invalid_scope",
  invalid_request: "hub_refused",
};

const FROM_REDIRECT = new Map<string, SignInError>([
  ["access_denied", "access_denied"],
  ["invalid_scope", "invalid_scope"],
  ["invalid_client", "invalid_client"],
  ["unauthorized_client", "invalid_client"],
  ["server_error", "hub_unreachable"],
  ["temporarily_unavailable", "hub_unreachable"],
]);

/** For an `error` that the Hub sent the browser back with. */
export function causeOfRedirect(error: string): SignInError {
  return FROM_REDIRECT.get(error) ?? "hub_refused";
}

/** For an error thrown by a Hub call or by Auth.js. */
export function causeOf(thrown: unknown): SignInError {
  if (thrown instanceof NotAMember) return "not_member";
  if (thrown instanceof AuthError && thrown.type === "InvalidCheck") return "unverified";
  const error = unwrap(thrown);
  return isHubError(error) ? FROM_HUB_CALL[error.code] : "bad_response";
}

/** For the log. Only the message is taken: a cause can hold the Hub's whole answer. */
export function messageOf(thrown: unknown): string {
  const error = unwrap(thrown);
  return error instanceof Error ? error.message : "";
}

function unwrap(error: unknown): unknown {
  return (error instanceof AuthError && error.cause?.err) || error;
}
