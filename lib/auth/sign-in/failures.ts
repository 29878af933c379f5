// Names the cause of a failed sign-in, and picks the page that shows it.
import {
  AuthError,
  SignInError as AuthJsSignInError,
  CallbackRouteError,
  CredentialsSignin,
} from "@auth/core/errors";
import { type HubErrorCode, isHubError, NotAMember } from "../../huggingface";
import { guestPage } from "../access/denial";
import { causeOf, describeError } from "../base/errors";
import { logBounded } from "../base/log";
import type { RequestContext } from "../http/context";
import { pageUrl, safeReturnUrl, withQuery } from "../http/urls";
import { findSession } from "../session/cookie";
import { liveSession } from "../session/create";
import { explainSignInError, type SignInError } from "./messages";
import { sealReason } from "./reason";

/** Throw this to end a sign-in with a named cause. `code` becomes the sign-in page's `?error=`. @internal */
export class SignInFailure extends AuthError {
  static type = "AccessDenied";
  readonly code: SignInError;
  /** Who it happened to, for the log, and the app's own `reason`, which that user gets to read. */
  readonly about?: { userId: string; handle?: string; reason?: string };

  constructor(code: SignInError, cause?: Error, about?: SignInFailure["about"]) {
    super(code, cause && { cause: { err: cause } });
    this.code = code;
    this.about = about;
  }
}

const OAUTH_ERROR = /^[a-z_]{1,40}$/;
const MAX_DESCRIPTION_LENGTH = 200;

/** The errors whose names Auth.js shows to visitors. It reports any other as "Configuration". */
const SHOWN_TYPES = [
  "AccessDenied",
  "CredentialsSignin",
  "OAuthAccountNotLinked",
  "OAuthCallbackError",
  "Verification",
];

const FROM_HUB_CALL: Record<HubErrorCode, SignInError> = {
  unreachable: "hub_unreachable",
  timeout: "hub_timeout",
  rate_limited: "rate_limited",
  bad_response: "bad_response",
  unauthorized: "hub_refused",
  invalid_client: "invalid_client",
  invalid_grant: "invalid_grant",
  invalid_scope: "invalid_scope",
  invalid_request: "hub_refused",
};

const FROM_HUB_REDIRECT = new Map<string, SignInError>([
  ["access_denied", "access_denied"],
  ["invalid_scope", "invalid_scope"],
  ["invalid_client", "invalid_client"],
  ["unauthorized_client", "invalid_client"],
  ["server_error", "hub_unreachable"],
  ["temporarily_unavailable", "hub_unreachable"],
]);

/** Logs the `error` that a provider sent the browser back with, and returns the page that explains it. */
export function refusalPage(
  context: RequestContext,
  params: URLSearchParams,
  { isHub, returnTo }: { isHub: boolean; returnTo?: string },
): Promise<string> {
  const error = params.get("error") ?? "";
  const fromCompany = error === "access_denied" ? "provider_denied" : "provider_failed";
  const code = isHub ? (FROM_HUB_REDIRECT.get(error) ?? "hub_refused") : fromCompany;
  // Only a callback with a real `state`, and so with a destination, gets to put a sentence in the log.
  const description = returnTo && params.get("error_description")?.slice(0, MAX_DESCRIPTION_LENGTH);
  const detail = [error.match(OAUTH_ERROR)?.[0], description].filter(Boolean).join(": ");
  return failurePage(context, code, returnTo, detail || undefined);
}

/** The OAuth error code with which a provider's token endpoint refused, if that is what `error` holds. */
export function oauthErrorOf(error: Error): string | undefined {
  const cause = causeOf(error);
  return "error" in cause ? String(cause.error).match(OAUTH_ERROR)?.[0] : undefined;
}

/** The code for a thrown error. `otherwise` is for a fault in the provider's answer. */
export function codeOf(error: Error, otherwise: SignInError): string {
  const cause = causeOf(error);
  if (error instanceof SignInFailure) return error.code;
  if (error instanceof NotAMember) return "not_member";
  if (isHubError(cause)) return FROM_HUB_CALL[cause.code];
  if (!(error instanceof AuthError)) return otherwise;
  // For the bridged provider, Auth.js's own code would not name the cause.
  if (error.type === "OAuthCallbackError" && otherwise === "provider_failed") return otherwise;
  if (SHOWN_TYPES.includes(error.type)) return error.type;
  return error.type === "CallbackRouteError" || error.type === "InvalidCheck" ? otherwise : "Configuration";
}

const BUILT_IN_ONLY = ["confirm_link", "needs_tab", "frame_cookies"] as const;
type BuiltInOnly = (typeof BUILT_IN_ONLY)[number];

/** Whether the way on from a failure is something that the app's own page may lack: a question, or a link to a new tab. */
export function needsBuiltInPage(code: string | null): code is BuiltInOnly {
  return BUILT_IN_ONLY.some((known) => known === code);
}

export function builtInPage({ settings }: RequestContext, error: BuiltInOnly, callbackUrl?: string): string {
  return withQuery(`${settings.basePath}/error`, { error, callbackUrl });
}

/** Returns the `guestPage` of whoever is signed in. The store is asked about a sign-out only if there is such a page. */
export async function currentGuestPage(context: RequestContext): Promise<string | undefined> {
  const found = await findSession(context);
  const page = guestPage(context.settings, found.session);
  return page && (await liveSession(context, found)) ? page : undefined;
}

/**
 * Logs a failed sign-in in one line, and returns the page that explains it. An existing session is left alone.
 * `givesHubToken` is false for the app's other providers, whose errors its own sign-in page expects.
 */
export async function failurePage(
  context: RequestContext,
  code: string,
  returnTo?: string,
  thrown?: Error | string,
  { givesHubToken = true }: { givesHubToken?: boolean } = {},
): Promise<string> {
  const { config, pages } = context.settings;
  // Only messages are taken, as an error's cause can hold the provider's whole answer.
  const detail =
    thrown instanceof Error
      ? [describeError(thrown), oauthErrorOf(thrown)].filter(Boolean).join(": ")
      : thrown;
  const about = thrown instanceof SignInFailure ? thrown.about : undefined;
  logBounded("signin_failed", code, { error: code, detail, ...about });
  if (thrown instanceof Error) {
    const holdsAnswer = thrown instanceof AuthError && thrown.type === "CallbackRouteError";
    config.logger?.error?.(holdsAnswer ? new CallbackRouteError(detail) : thrown);
  }
  // As in Auth.js, what the visitor can put right goes to the sign-in page, and the rest to the error page.
  const isSignInKind = thrown instanceof AuthJsSignInError && thrown.type === code;
  const ours = explainSignInError(code).calm ? pages.signInError : pages.error;
  if (needsBuiltInPage(code)) return builtInPage(context, code, returnTo);
  const forGuest = givesHubToken ? await currentGuestPage(context) : undefined;
  return pageUrl(context.settings, forGuest ?? (isSignInKind ? pages.signIn : ours), {
    error: code,
    code: thrown instanceof CredentialsSignin ? thrown.code : undefined,
    detail: about?.reason && (await sealReason(context.settings, code, about.reason)),
    callbackUrl: returnTo && (await safeReturnUrl(context, returnTo)),
  });
}
