// Why a check failed, and which page explains it.

import {
  isObject,
  isOrgId,
  isScopeName,
  type Org,
  type OrgDenialReason,
  ROLES,
  type Role,
  type Scope,
} from "../../huggingface";
import { orgIdProblem } from "../config/env";
import type { Settings } from "../config/settings";
import type { User } from "../config/user";
import type { RequestContext } from "../http/context";
import { PATH_HEADER, withReturnUrl } from "../http/proxy-headers";
import { inLocaleOf, withQuery } from "../http/urls";
import type { Current, Session } from "../session/schema";

/** What could not answer: the Hub, or else Redis or the database behind the app's `jwt` callback. */
export type Outage = "hub_unreachable" | "store_unreachable";

/** Why a check failed. */
export interface Denial {
  ok: false;
  reason: "signed_out" | "session_ended" | "sign_in_too_old" | Outage | "missing_scope" | OrgDenialReason;
  /**
   * Narrows `reason` down. `rate_limited`: the Hub is limiting requests. `left_org`: the Hub no longer takes the
   * user of a company sign-in for a member of the org that it was for.
   */
  cause?: "rate_limited" | "left_org";
  /** Whose cookie it is, for display and logs. It proves nothing. */
  user?: User;
  /** The scopes that are missing. */
  scopes?: Scope[];
  orgId?: string;
  role?: Role;
  /** Present when the user is a member. */
  org?: Org;
  /** Says what is wrong with the guard's own arguments, if anything. No user can pass until the app's code is fixed. */
  mistake?: string;
  /** Where a guard would send the visitor. */
  page?: string;
}

/** Returns whether a denial means that the visitor has to sign in. */
export function needsSignIn({ reason }: Denial): boolean {
  return reason === "signed_out" || reason === "session_ended";
}

/** Returns a denial's reason if that is an outage, which signs nobody out. */
export function outageIn({ reason }: Denial): Outage | undefined {
  return reason === "hub_unreachable" || reason === "store_unreachable" ? reason : undefined;
}

/** Returns the denial with which a `require` guard threw `error`, if it did. */
export function denialIn(error: unknown): Denial | undefined {
  return isObject(error) ? (error.denial as Denial | undefined) : undefined;
}

/** Returns what is wrong with the arguments that the app gave a guard, if anything. */
export function mistakeIn({ orgId, role, scopes, signedInWithin }: Requirements): string | undefined {
  if (orgId !== undefined && !isOrgId(orgId))
    return `The guard's org ${orgIdProblem(orgId)} If the id comes from a URL or a form, test it with isOrgId() first.`;
  if (role !== undefined && !ROLES.includes(role))
    return `The guard's role must be one of ${ROLES.join(", ")}.`;
  if (scopes?.some((scope) => typeof scope !== "string" || !isScopeName(scope)))
    return "One of the guard's scopes is not a scope name. Pass each as an argument of its own, in lower case.";
  if (signedInWithin !== undefined && !(signedInWithin > 0))
    return "The guard's signedInWithin must be a number of seconds above 0.";
  return undefined;
}

/**
 * Returns the built-in page if a user of another provider has to connect Hugging Face there. An app with no page for
 * refusals or errors has a sign-in page that was not written for this, and that may turn away whoever is signed in.
 */
export function guestPage({ config, basePath }: Settings, session: Session | undefined): string | undefined {
  const { denied, error } = config.pages ?? {};
  return session && !session.hub && !denied && !error ? `${basePath}/error` : undefined;
}

/** Returns the page to which a guard sends the visitor. */
export function denialPage(
  context: RequestContext,
  { session }: Current,
  denial: Denial,
  requirements: Requirements,
): Promise<string> {
  const { settings, headers } = context;
  const { pages } = settings;
  const path = headers.get(PATH_HEADER);
  const { reason, scopes, orgId, role } = denial;
  const error = reason === "session_ended" ? reason : session && !session.hub ? "not_connected" : undefined;
  const signInPage = guestPage(settings, session) ?? (error ? pages.signInError : pages.signIn);
  const strictness = {
    fresh: requirements.fresh ? "1" : undefined,
    signedInWithin: requirements.signedInWithin?.toString(),
  };
  const pageFor = (callbackUrl?: string): string =>
    needsSignIn(denial)
      ? withQuery(inLocaleOf(settings, path, signInPage), { callbackUrl, error })
      : withQuery(inLocaleOf(settings, path, pages.denied), {
          callbackUrl,
          reason,
          // A malformed argument may be a secret, so "-" takes its place. That fails too when the page repeats the check.
          scope: scopes?.map((scope) => (scope && isScopeName(scope) ? scope : "-")).join(" "),
          orgId: orgId === undefined || /^[a-z0-9-]{1,24}$/.test(orgId) ? orgId : "-",
          role,
          ...strictness,
        });
  return withReturnUrl(context, path, pageFor);
}

/** Stricter conditions, for anything privileged. */
export interface CheckOptions {
  /** Ask the Hub and the store now, not the cache of under a minute. If either cannot answer, the check fails. */
  fresh?: boolean;
  /** Seconds since the user last passed through the Hub's sign-in, which a copied cookie cannot do. */
  signedInWithin?: number;
}

/** Everything that a check can ask for. */
export interface Requirements extends CheckOptions {
  profile?: boolean;
  scopes?: Scope[];
  orgId?: string;
  role?: Role;
}
