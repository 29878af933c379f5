import "server-only";
import { cookies, headers } from "next/headers";
import { getConfig } from "../config";
import { isHubError } from "../huggingface/errors";
import { type Org, type OrgRefusal, orgAccess, type Role } from "../huggingface/orgs";
import type { Profile } from "../huggingface/profile";
import { hasScope, type Scope } from "../huggingface/scopes";
import { readSessionCookie } from "./cookie";
import { type Session, toUser, type User } from "./format";
import { takeOutage } from "./handoff";
import { isRejected, loadProfile } from "./profile";
import { isExpired } from "./refresh";
import { isSignedOut, isSignedOutAnywhere } from "./sign-out";

export interface Denial {
  ok: false;
  reason: "signed_out" | "session_ended" | "hub_unreachable" | "missing_scope" | OrgRefusal;
  /** The scopes that are missing. */
  scopes?: Scope[];
  orgId?: string;
  role?: Role;
  /** Present when the user is a member. */
  org?: Org;
}

export type Checked<T> = ({ ok: true; user: User } & T) | Denial;

export interface Freshness {
  /** Ask the Hub now, not the cache of under a minute. Use it before anything privileged. */
  fresh?: boolean;
}

/** `stalled`: the token needs renewing and the Hub is out, so we know the user and cannot act for them. */
type Current = Checked<{ session: Session; stalled: boolean }>;

/** Who is signed in. It reads only the cookie, unless `HF_OAUTH_ORG_ID` makes membership a condition. */
export async function checkUser(): Promise<Checked<unknown>> {
  const result = await admittedSession();
  return result.ok ? { ok: true, user: result.user } : result;
}

/** The user's profile and orgs, from the Hub. This is also how a revocation is noticed. */
export async function checkProfile({
  fresh = false,
}: Freshness = {}): Promise<Checked<{ profile: Profile }>> {
  const current = await currentSession();
  if (!current.ok) return current;
  if (fresh && (await isSignedOutAnywhere(current.session))) return { ok: false, reason: "signed_out" };
  if (current.stalled) return { ok: false, reason: "hub_unreachable" };

  const profile = await loadProfile(current.session, fresh);
  if (isHubError(profile)) {
    return { ok: false, reason: profile.code === "unauthorized" ? "session_ended" : "hub_unreachable" };
  }
  const { orgId } = getConfig();
  if (orgId && !profile.orgs.some(({ id }) => id === orgId))
    return { ok: false, reason: "not_member", orgId };
  return { ok: true, user: current.user, profile };
}

/** The access token, if it carries `scopes`. Keep it on the server. */
export async function checkScopes(...scopes: Scope[]): Promise<Checked<{ accessToken: string }>> {
  const current = await admittedSession();
  if (!current.ok) return current;
  const missing = scopes.filter((scope) => !hasScope(current.user.scopes, scope));
  if (missing.length > 0) return { ok: false, reason: "missing_scope", scopes: missing };
  if (current.stalled) return { ok: false, reason: "hub_unreachable" };
  return { ok: true, user: current.user, accessToken: current.session.hf.tokens.accessToken };
}

/** The org, if the user has at least `role` in it (default `read`) and no restriction is pending. */
export async function checkOrg(
  orgId: string,
  { role, fresh }: Freshness & { role?: Role } = {},
): Promise<Checked<{ org: Org }>> {
  const result = await checkProfile({ fresh });
  if (!result.ok) return result;
  const access = orgAccess(result.profile.orgs, orgId, role);
  return access.ok ? { ...access, user: result.user } : { ...access, orgId, role };
}

/** Whose cookie this is, for display and logs. It proves neither membership nor a working token. */
export async function peekUser(): Promise<User | undefined> {
  const current = await currentSession();
  return current.ok ? current.user : undefined;
}

async function admittedSession(): Promise<Current> {
  const membership = getConfig().orgId ? await checkProfile() : undefined;
  return membership && !membership.ok ? membership : currentSession();
}

async function currentSession(): Promise<Current> {
  const jar = await cookies();
  const session = await readSessionCookie(jar);
  if (!session || isSignedOut(session, jar)) return { ok: false, reason: "signed_out" };

  const { tokens } = session.hf;
  const stalled = isExpired(tokens) || isRejected(tokens);
  if (stalled && !(await takeOutage(await headers(), session))) return { ok: false, reason: "session_ended" };
  return { ok: true, user: toUser(session), session, stalled };
}
