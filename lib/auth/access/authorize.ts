// Decides whether the current request may do something. `auth()` and every guard come through `authorize`, so
// they cannot disagree.

import { hasScope, isHubError, type Org, orgAccess, type Profile } from "../../huggingface";
import { logBounded } from "../base/log";
import type { User } from "../config/user";
import type { RequestContext } from "../http/context";
import { type PublicSession, toPublicSession } from "../session/callbacks";
import { toUser, withProfile } from "../session/claims";
import { logSessionEnd } from "../session/ended";
import { isExpired, OUTAGE_GRACE_MS } from "../session/expiry";
import { isRejected, knownProfile, loadProfile } from "../session/profile";
import { currentSession } from "../session/read";
import { isSignedOutAnywhere } from "../session/revocation";
import type { Current, HubSession, Session } from "../session/schema";
import {
  type Denial,
  denialPage,
  mistakeIn,
  needsSignIn,
  type Outage,
  outageIn,
  type Requirements,
} from "./denial";

/** A check's answer: the user and what was asked for, or a `Denial`. */
export type Checked<T> = ({ ok: true; user: User } & T) | Denial;

/** What a check that passed has learned. `profile` and `org` are there when they were asked for. */
export interface Authorized {
  hub: HubSession;
  profile: Profile;
  org: Org;
}

type Read = () => Promise<Current>;

/** Checks the current request against `requirements`. */
export async function checkRequest(
  context: RequestContext,
  requirements: Requirements,
): Promise<Checked<Authorized>> {
  const { current, result } = await verdict(context, requirements);
  if (result.ok) return result;
  const mistake = needsSignIn(result) ? undefined : mistakeIn(requirements);
  if (mistake)
    logBounded("guard_mistake", result.reason, { reason: result.reason, message: mistake }, mistake);
  return {
    ...result,
    ...(mistake && { mistake }),
    page: await denialPage(context, current, result, requirements),
  };
}

/** Returns the session of whoever is signed in, by any provider. A Hub user has one exactly when `checkUser` passes. */
export async function signedInSession(context: RequestContext, read?: Read): Promise<Session | undefined> {
  const { current, result } = await verdict(context, {}, read);
  return result.ok || !current.session?.hub ? current.session : undefined;
}

/** Returns the outage that keeps the request's session from counting, if that is why nobody is signed in. */
export async function outageOf(context: RequestContext): Promise<Outage | undefined> {
  const { result } = await verdict(context, {});
  return result.ok ? undefined : outageIn(result);
}

/** Returns what `auth()` does. */
export async function publicSession(context: RequestContext): Promise<PublicSession | null> {
  const session = await signedInSession(context);
  return session ? toPublicSession(context.settings, withProfile(session, knownProfile(session.hub))) : null;
}

async function verdict(
  context: RequestContext,
  requirements: Requirements,
  read: Read = () => currentSession(context),
): Promise<{ current: Current; result: Checked<Authorized> }> {
  let current = await read();
  let result = await authorize(context, current, requirements);
  const hasEnded = (): boolean => !result.ok && result.reason === "session_ended";
  // The Hub has just rejected a token that has not expired. A refresh or a second look may mend that.
  if (hasEnded() && current.session?.hub && isRejected(current.session.hub) && !current.fault) {
    current = await read();
    result = await authorize(context, current, requirements);
  }
  const { session, fault } = current;
  if (hasEnded() && session?.hub) {
    if (isRejected(session.hub, 2)) logSessionEnd("token_revoked", session);
    else if (fault === "refused") logSessionEnd("refresh_refused", session);
    else if (!session.hub.tokens.refreshToken) logSessionEnd("token_expired", session);
  }
  return { current, result };
}

async function authorize(
  { settings }: RequestContext,
  { session, fault, callbackFailed }: Current,
  requirements: Requirements,
): Promise<Checked<Authorized>> {
  if (callbackFailed) return { ok: false, reason: "store_unreachable" };
  const hub = session?.hub;
  if (!session || !hub) return { ok: false, reason: "signed_out" };
  const userWith = (profile?: Profile): User => {
    const latest = withProfile(session, profile);
    return toUser(latest.claims, latest.hub ?? hub);
  };
  let user = userWith(knownProfile(hub));
  const deny = (reason: Denial["reason"], details?: Partial<Denial>): Denial => ({
    ok: false,
    reason,
    user,
    ...details,
  });

  // A company sign-in began with a membership of its org, which its user cannot get back by granting access.
  const leftOrg = (id?: string): Partial<Denial> =>
    id && id === hub.bridgedOrg ? { cause: "left_org" } : {};

  // During an outage an expired token still says who the user is, but nothing can be done for them on the Hub.
  let cannotCallHub = isExpired(hub.tokens);
  if (fault === "refused" || (cannotCallHub && fault !== "outage")) return deny("session_ended");
  if (isExpired(hub.tokens, -OUTAGE_GRACE_MS)) return deny("hub_unreachable");

  if (requirements.fresh) {
    const signedOut = await isSignedOutAnywhere(settings, session);
    if (signedOut) logSessionEnd("signed_out", session);
    if (signedOut !== false) return deny(signedOut ? "signed_out" : "store_unreachable");
  }
  const needsProfile = Boolean(
    requirements.profile || requirements.fresh || requirements.orgId !== undefined || settings.orgId,
  );
  let profile: Profile | undefined;
  let outageCause: Denial["cause"];
  if (!cannotCallHub && (needsProfile || isRejected(hub))) {
    const answer = await loadProfile(settings, hub, requirements.fresh);
    if (isHubError(answer) && answer.code === "unauthorized" && fault !== "outage")
      return deny("session_ended", leftOrg(hub.bridgedOrg));
    if (isHubError(answer) && answer.code === "rate_limited") outageCause = answer.code;
    if (isHubError(answer)) cannotCallHub = true;
    else profile = answer;
    if (profile) user = userWith(profile);
  }
  if (needsProfile && !profile) return deny("hub_unreachable", outageCause && { cause: outageCause });
  const orgs = profile?.orgs ?? [];
  if (settings.orgId && !orgs.some(({ id }) => id === settings.orgId))
    return deny("not_member", { orgId: settings.orgId, ...leftOrg(settings.orgId) });

  const missing = requirements.scopes?.filter((scope) => !hasScope(user.scopes, scope));
  if (missing?.length) return deny("missing_scope", { scopes: missing });
  if (missing && cannotCallHub) return deny("hub_unreachable");

  const { orgId, role, signedInWithin } = requirements;
  const access = orgId === undefined ? undefined : orgAccess(orgs, orgId, role);
  if (access && !access.ok)
    return deny(access.reason, { org: access.org, orgId, role, ...(!access.org && leftOrg(orgId)) });
  // Written so that a limit that is not a number fails.
  if (signedInWithin !== undefined && !(Date.now() - (hub.signedInAt ?? 0) <= signedInWithin * 1000)) {
    return deny("sign_in_too_old");
  }
  return { ok: true, user, hub, profile, org: access?.org } as Checked<Authorized>;
}
