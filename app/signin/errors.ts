/** What a visitor reads for each `?error=`. docs/troubleshooting.md has the operator's side. */
const SIGN_IN_ERRORS = {
  access_denied: {
    calm: true,
    title: "Sign-in cancelled",
    next: "Nothing was shared. Sign in whenever you like.",
  },
  session_ended: {
    calm: true,
    title: "Your sign-in has ended",
    next: "It expired, or was revoked on the Hub. Sign in again to carry on where you were.",
  },
  not_member: {
    title: "This app is for members of one organization",
    next: "The Hub does not list your account as a member. Ask an admin to invite you, or sign in again and select the organization.",
  },
  invalid_scope: {
    title: "The Hub refused a scope",
    next: "This app asked for a permission that is not enabled for it. Its owner has to enable that scope on the Hub, or stop asking for it.",
  },
  invalid_client: {
    title: "The Hub does not accept this app",
    next: "Its client id or secret is wrong. Its owner has to copy both from the Hub again.",
  },
  hub_unreachable: { title: "The Hub is unreachable", next: "Try again in a moment." },
  hub_timeout: {
    title: "The Hub did not answer in time",
    next: "It may be busy or unreachable. Try again in a moment.",
  },
  rate_limited: { title: "The Hub is limiting requests", next: "Wait a few minutes, then try again." },
  hub_refused: {
    title: "The Hub refused the request",
    next: "Try again. If it keeps happening, tell the app's owner.",
  },
  bad_response: {
    title: "The Hub's answer could not be verified",
    next: "Try again. If it keeps happening, the app's owner should check its Hub address and its clock.",
  },
  unverified: {
    title: "Sign-in could not be confirmed in this browser",
    next: "Allow cookies for this site, then try again.",
  },
  unknown_flow: { title: "That sign-in link is no longer valid", next: "Start again from here." },
  bad_request: {
    title: "That request named an invalid scope or organization",
    next: "Reload the page, then try again.",
  },
  cross_site: {
    title: "That request came from another site",
    next: "It was ignored. To sign in, use the button here.",
  },
} satisfies Record<string, Explanation>;

interface Explanation {
  title: string;
  next: string;
  /** Nothing went wrong. */
  calm?: boolean;
}

export type SignInError = keyof typeof SIGN_IN_ERRORS;

export function explainSignInError(code: string): Explanation {
  return Object.hasOwn(SIGN_IN_ERRORS, code)
    ? SIGN_IN_ERRORS[code as SignInError]
    : { title: "Sign-in did not finish", next: "Try again." };
}
