import { type Explanation, RATE_LIMITED, STORE_UNREACHABLE } from "../access/messages";

const TRY_AGAIN = "Try again. If it keeps happening, tell the app's owner.";

/** The heading over the problems with the settings. */
export const NOT_SET_UP = "Sign-in is not set up correctly";

const SIGN_IN_ERRORS = {
  access_denied: {
    calm: true,
    title: "Sign-in cancelled",
    next: "Nothing was shared. Sign in whenever you like.",
  },
  cancelled_signed_out: {
    calm: true,
    title: "You cancelled, and you are signed out",
    next: "Nothing was shared, but your earlier sign-in has ended. Sign in again to carry on where you were.",
  },
  provider_denied: {
    calm: true,
    title: "Sign-in cancelled, or refused by your company",
    next: "If you did not cancel, your company may have refused because this app is not assigned to you. Ask your IT team for access.",
  },
  session_ended: {
    calm: true,
    title: "Your sign-in has ended",
    next: "It expired, or was revoked on the Hub. Sign in again to carry on where you were.",
  },
  not_connected: {
    calm: true,
    title: "Connect Hugging Face",
    next: "You are signed in another way, and that page needs your Hugging Face account.",
  },
  began_elsewhere: {
    calm: true,
    title: "One more step",
    next: "That sign-in began in another browser, on another domain, or before you signed out. To finish it, sign in here.",
  },
  needs_tab: {
    calm: true,
    title: "One more step",
    next: "To sign you in, this app opens in a tab of its own.",
  },
  frame_cookies: {
    title: "Your browser keeps no cookies in this frame",
    next: "The app needs one to sign you in. Use the link to a new tab, where it will work.",
  },
  confirm_link: {
    calm: true,
    title: "Those accounts were not connected",
    next: "The connection was not confirmed. To make it, sign in with the account that you want to connect.",
  },
  wrong_account: {
    title: "That was another Hugging Face account",
    next: "Nothing was saved. Log in on the Hub as the account that you use in this app, then allow the access again.",
  },
  offline_refused: {
    title: "The Hub did not grant background access",
    next: "It sent no refresh token for that purpose, so nothing was saved. You are still signed in. Tell the app's owner.",
  },
  offline_denied: {
    title: "This app does not accept that permission",
    next: "Nothing was saved, and you are still signed in. The app's owner decides who may allow what, and can tell you why.",
  },
  offline_not_saved: {
    title: "The app could not save your permission",
    next: "You are still signed in. Allow the access again. If it keeps failing, the cause is in the app's log.",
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
  invalid_grant: { title: "The Hub did not accept its own sign-in code", next: TRY_AGAIN },
  hub_unreachable: { title: "The Hub is unreachable", next: "Try again in a moment." },
  hub_timeout: {
    title: "The Hub did not answer in time",
    next: "It may be busy or unreachable. Try again in a moment.",
  },
  store_unreachable: STORE_UNREACHABLE,
  rate_limited: RATE_LIMITED,
  hub_refused: { title: "The Hub refused the request", next: TRY_AGAIN },
  bad_response: {
    title: "The Hub's answer could not be verified",
    next: "Try again. If it keeps happening, the app's owner should check its Hub URL and its clock.",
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
  company_unverified: {
    title: "Your company has not verified your email address",
    next: "Verify it with your company account, or ask your IT team to have the provider confirm it to this app.",
  },
  company_domain: {
    title: "Your email domain cannot sign in here",
    next: "Use your company email, or ask the app's owner to allow your domain.",
  },
  company_not_member: {
    title: "Your email is not in the organization on Hugging Face",
    next: "Ask an admin of the organization to invite you under this email, then sign in again.",
  },
  company_policy: {
    title: "Your organization's policy does not allow this sign-in",
    next: "Ask an admin of your organization why.",
  },
  company_setup: {
    title: "This app's link to Hugging Face is not set up correctly",
    next: "Its owner has to check the exchange app's credentials and scopes. The log has the cause.",
  },
  provider_failed: {
    title: "Your company's sign-in service did not complete the sign-in",
    next: "Try again in a moment. If it keeps happening, tell the app's owner, whose log has the cause.",
  },
  // The rest are Auth.js's own codes.
  SessionRequired: { calm: true, title: "That page needs a sign-in", next: "Sign in to carry on." },
  AccessDenied: {
    title: "This app does not let your account in",
    next: "Try another account, or ask the app's owner.",
  },
  OAuthAccountNotLinked: {
    title: "That account or email already belongs to another user",
    next: "Sign in the way you did before, and then connect this account. An account can be connected to only one user.",
  },
  OAuthCallbackError: { title: "The provider did not sign you in", next: TRY_AGAIN },
  CredentialsSignin: { title: "Those details were not accepted", next: "Check them, then try again." },
  Verification: { title: "That sign-in link has expired or was used", next: "Ask for a new one." },
  Configuration: {
    title: "The app could not finish signing you in",
    next: "Try again. The cause is in the app's log.",
  },
} satisfies Record<string, Explanation>;

/** The codes that a failed sign-in puts in `?error=`. */
export type SignInError = keyof typeof SIGN_IN_ERRORS;

/** Returns the text for a sign-in page's `?error=`. An unknown code gets a general text, and is never quoted. */
export function explainSignInError(code: string): Explanation {
  return Object.hasOwn(SIGN_IN_ERRORS, code)
    ? SIGN_IN_ERRORS[code as SignInError]
    : { title: "Sign-in did not finish", next: "Try again." };
}
