// Brings a session up to date: it refreshes the Hub's token, runs the `jwt` callback, and works out the new cookie.
import { type NextRequest, NextResponse } from "next/server";
import { sleep } from "../../huggingface";
import type { Settings } from "../config/settings";
import type { RequestContext } from "../http/context";
import { type CookieChange, cookieRemoval } from "../http/cookies";
import type { RefreshFault } from "../http/proxy-headers";
import { NO_STORE } from "../http/responses";
import { absoluteUrl } from "../http/urls";
import { applyJwtCallback, type Judged } from "./callbacks";
import { withProfile } from "./claims";
import { isDueForRewrite, type SessionCookies, sessionChanges } from "./cookie";
import { type EndReason, logSessionEnd } from "./ended";
import { isRejected, knownProfile, loadProfile } from "./profile";
import { isDue, isExpired, type KeepAlive, type RefreshResult, refreshOnce } from "./refresh";
import { isRevoked, isSignedOut } from "./revocation";
import { type HubSession, hasChanged, type Session } from "./schema";

/** Without Redis two instances can race to refresh. This is the time for the winner's cookie to reach the browser. */
const LOST_RACE_WAIT_MS = 1000;
/** A token with less left than this could expire before the page has used it. */
const URGENT_MS = 5000;
/** A 401 for a younger token causes no refresh, so a Hub that rejects every token cannot cause one on every request. */
const MIN_REJECTED_AGE_MS = 30_000;
const PROFILE_WAIT_MS = 300;

/** A session that has not been signed out, and what kept its token from being refreshed. */
export interface Current extends Judged {
  fault?: RefreshFault;
}

export interface Renewal extends Current {
  changes: CookieChange[];
  /** Another instance may just have used the refresh token, so the browser should send this request again. */
  lostRace?: boolean;
}

interface RenewOptions {
  keepAlive: KeepAlive;
  /** False if the caller cannot be sure of sending a cookie. New tokens then wait in the store for one that can. */
  sendsCookie?: boolean;
}

/** Whether every part of the app sees what this one puts in the store, as far as the settings can tell. */
export function hasSharedStore({ store, redisUrl, onVercel }: Settings): boolean {
  return store.state() === "redis" || !(redisUrl || onVercel);
}

export function needsRefresh(hub: HubSession | undefined): hub is HubSession {
  if (!hub?.tokens.refreshToken) return false;
  return isDue(hub.tokens) || (isRejected(hub) && Date.now() - hub.tokens.issuedAt > MIN_REJECTED_AGE_MS);
}

/** Works out the changes to the cookie. There are none unless the session changed, so a slow response undoes nothing. */
export async function renewSession(
  context: RequestContext,
  found: SessionCookies,
  { keepAlive, sendsCookie = true }: RenewOptions,
): Promise<Renewal> {
  const { settings } = context;
  const stored = found.session;
  if (!stored) return { changes: [] };
  const ended = async (reason: EndReason): Promise<Renewal> => {
    logSessionEnd(reason, stored);
    return { changes: await sessionChanges(context, found) };
  };
  if (isSignedOut(context, stored)) return ended("signed_out");

  let refresh: Refresh = {};
  if (needsRefresh(stored.hub)) {
    if (await isRevoked(settings, stored)) return ended("signed_out");
    refresh = await refreshSession(context, stored, stored.hub, { keepAlive, sendsCookie });
    // The user may have signed out, and even in again, while the Hub was answering.
    if (await isRevoked(settings, stored)) return { changes: [] };
  }
  const { fault, lostRace, session: refreshed = stored } = refresh;
  const judged = await applyJwtCallback(settings, withProfile(refreshed, knownProfile(refreshed.hub)));
  // If the callback failed, the cookie changes only to take new tokens.
  const session = judged.callbackFailed ? refresh.session : judged.session;
  if (!session)
    return { ...judged, fault, changes: judged.callbackFailed ? [] : await sessionChanges(context, found) };

  // After a failed refresh the cookie is left alone. Another instance may have refreshed it, and that must stand.
  const leaveAlone = needsRefresh(stored.hub) && !refresh.session && stored.stored?.format !== 1;
  if (leaveAlone || !(hasChanged(stored, session) || isDueForRewrite(settings, session)))
    return {
      fault,
      lostRace,
      session,
      changes: found.staleNames.map((name) => cookieRemoval(context, name)),
    };
  // Every write extends the cookie, so without this check a copy of a signed-out one could live for ever.
  if (!refresh.session && (await isRevoked(settings, stored))) return ended("signed_out");
  const changes = await sessionChanges(context, found, session);
  if (sendsCookie) await refresh.collected?.();
  return { ...judged, fault, lostRace, changes };
}

type Refresh = Omit<Renewal, "changes"> & Pick<RefreshResult, "collected">;

async function refreshSession(
  { settings }: RequestContext,
  session: Session,
  old: HubSession,
  { keepAlive, sendsCookie }: RenewOptions,
): Promise<Refresh> {
  const urgent = isExpired(old.tokens, URGENT_MS) || isRejected(old);
  // An early refresh can finish after its response, and then only the store has the new tokens. Where that is a
  // risk, the refresh waits until the token is about to expire.
  if (!urgent && !(sendsCookie && hasSharedStore(settings))) return {};
  const result = await refreshOnce(settings, old, { urgent, keepAlive });
  if (result.status === "unavailable") return { fault: "outage" };
  if (result.status === "refused") {
    // invalid_grant may mean that another instance refreshed first, and invalid_client is a wrong setting.
    // After either, the session lasts for as long as its access token works.
    const mayRecover = result.code === "invalid_grant" || result.code === "invalid_client";
    if (mayRecover && !urgent) return {};
    const lostRace = result.code === "invalid_grant" && Math.abs(Date.now() - result.at) < LOST_RACE_WAIT_MS;
    return { fault: "refused", lostRace };
  }
  const hub = { ...old, tokens: result.tokens };
  // A very short token from a slow Hub can be dead on arrival. That is an outage too.
  if (isExpired(hub.tokens))
    return { session: { ...session, hub }, fault: "outage", collected: result.collected };
  // The new cookie should carry the user's current name and handle, but is not held up for them.
  await Promise.race([loadProfile(settings, hub), sleep(PROFILE_WAIT_MS, { keepsProcess: false })]);
  return { session: { ...session, hub }, collected: result.collected };
}

/**
 * Redirects to the same URL after a second, so that the browser sends the cookie that another instance refreshed.
 * `lostRace` holds for that second only, so this cannot loop.
 */
export async function retryWithNewCookie(
  context: RequestContext,
  { nextUrl }: NextRequest,
): Promise<NextResponse> {
  await sleep(LOST_RACE_WAIT_MS + 10);
  return NextResponse.redirect(absoluteUrl(context, "/").slice(0, -1) + nextUrl.pathname + nextUrl.search, {
    status: 307,
    headers: NO_STORE,
  });
}
