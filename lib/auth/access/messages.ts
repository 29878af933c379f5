// What a visitor reads when a check fails.
import type { Org } from "../../huggingface";
import type { Denial } from "./denial";

/** What happened, and what to do next. */
export interface Explanation {
  title: string;
  next: string;
  /** Nothing went wrong, so it is shown as a notice and not as an error. */
  calm?: boolean;
  /** The page on the Hub where the user can do that. Put the Hub's origin, `issuer` in the settings, before `path`. */
  hubLink?: { label: string; path: string };
}

/** For the `denied` page, when its check now passes. */
export const HAS_ACCESS: Explanation = {
  calm: true,
  title: "You have access",
  next: "Nothing is in your way now",
};

export const STORE_UNREACHABLE = {
  title: "Your sign-in cannot be confirmed right now",
  next: "The app cannot reach its database, or the Redis server that records sign-outs. Try again in a moment.",
};

export const RATE_LIMITED = {
  title: "The Hub is limiting requests",
  next: "Wait a few minutes, then try again.",
};

const RESTRICTIONS = new Map<string, Explanation>([
  ["sso", { title: "Waiting on SSO", next: "Open the organization on the Hub and sign in through its SSO." }],
  ["mfa", { title: "Waiting on MFA", next: "Turn on two-factor authentication in your Hub settings." }],
  [
    "ip",
    {
      title: "Network not allowed",
      next: "The organization accepts requests only from certain networks. Ask an admin to allow this app's server.",
    },
  ],
  ["token-policy", { title: "Blocked by token policy", next: "Ask an admin to allow this app's tokens." }],
  [
    "token-revoked",
    { title: "Token revoked", next: "An admin revoked this app's access. Ask them, then sign in again." },
  ],
]);

/** Returns the text for one of an org's `restrictions`, also for one that is new to us. */
export function explainRestriction(name: string): Explanation {
  return (
    RESTRICTIONS.get(name) ?? { title: "Restricted", next: `Ask an admin about the "${name}" restriction.` }
  );
}

/** Returns the link to the org's own page, where the Hub offers its SSO, if the user has yet to complete that. */
export function ssoLink({ restrictions, name, handle }: Org): Explanation["hubLink"] {
  if (!restrictions.includes("sso")) return undefined;
  return { label: `Open ${name} on the Hub`, path: `/${encodeURIComponent(handle)}` };
}

/** A denial's text. Where the Hub can lift it, `remedy` is a form to post to `BASE_PATH/signin/huggingface`. */
export interface DenialExplanation extends Explanation {
  remedy?: { label: string; fields: Record<string, string> };
}

/** Returns why a check failed, and the way forward. */
export function explainDenial(denial: Denial): DenialExplanation {
  const { reason, org, orgId = "", scopes = [], role = "read" } = denial;
  if (denial.mistake)
    return {
      title: "This app's access check has a mistake",
      next: `Tell the app's owner: ${denial.mistake}`,
    };
  if (denial.cause === "rate_limited")
    return { ...RATE_LIMITED, next: `You are still signed in. ${RATE_LIMITED.next}` };
  if (denial.cause === "left_org" && reason === "session_ended")
    return {
      title: "The Hub no longer accepts your company sign-in",
      next: "You may have been removed from the organization, or its admins may have disconnected this app. Sign in again, and ask an admin if that fails.",
    };
  if (denial.cause === "left_org")
    return {
      title: "The Hub no longer lists you in your organization",
      next: "A company sign-in works only for its members. If you were removed by mistake, ask an admin to invite you, then sign in again.",
    };
  const name = org?.name ?? "the organization";
  const grant = (scope: string): DenialExplanation["remedy"] => ({
    label: "Grant access",
    fields: { prompt: "consent", scope, orgIds: orgId },
  });
  if (denial.user?.bridged && (reason === "missing_scope" || reason === "not_member")) {
    return {
      title: `Your company sign-in does not cover this${scopes.length > 0 ? `: it lacks ${scopes.join(", ")}` : " organization"}`,
      next: "The app's owner decides what a company sign-in may do. Ask them for more access.",
    };
  }
  if (denial.user?.bridged && reason === "sign_in_too_old")
    return { ...explainDenial({ ok: false, reason }), title: "This needs a Hugging Face sign-in" };
  switch (reason) {
    case "signed_out":
    case "session_ended":
      return { title: "You are signed out", next: "Sign in again." };
    case "sign_in_too_old":
      return {
        calm: true,
        title: "Confirm that it is you",
        next: "This needs a recent sign-in. You will confirm on the Hub, and come straight back.",
        remedy: { label: "Confirm with Hugging Face", fields: {} },
      };
    case "hub_unreachable":
      return { title: "The Hub is unreachable", next: "You are still signed in. Try again in a moment." };
    case "store_unreachable":
      return STORE_UNREACHABLE;
    case "missing_scope":
      return {
        calm: true,
        title: "This needs your permission",
        next: "You will confirm on the Hub, and come straight back.",
        remedy: grant(scopes.join(" ")),
      };
    case "not_member":
      return {
        title: "You are not a member of the required organization",
        next: "Ask an admin to invite you. If you are a member already, press Grant access, so that the Hub shows this app your membership.",
        // The Hub may list an org only to a token with this scope.
        remedy: grant("read-memberships"),
      };
    case "not_granted":
      return {
        calm: true,
        title: `Access to ${name} is not ${org?.grant === "unknown" ? "confirmed" : "granted"}`,
        next: "Press Grant access, and select this organization on the Hub's consent screen. This app can then see your role in it.",
        remedy: grant(""),
      };
    case "restricted":
      return {
        title: `${name} has a security restriction pending`,
        next: org?.restrictions.map((restriction) => explainRestriction(restriction).next).join(" ") ?? "",
        hubLink: org && ssoLink(org),
      };
    case "role_too_low":
      return {
        title:
          role === "admin" ? `You are not an admin of ${name}` : `This needs the ${role} role in ${name}`,
        next: `Your role is ${org?.role ?? "one that this app does not know"}. An admin can change it.`,
      };
  }
}
