// Brings a session up to date: it refreshes the Hub's token, runs the `jwt` callback, and works out the new cookie.
import { NextResponse } from "next/server";
import { sleep } from "../../huggingface";
import type { Settings } from "../config/settings";
import type { RequestContext } from "../http/context";
import { type CookieChange, cookieRemoval } from "../http/cookies";
import { receiveFault } from "../http/proxy-headers";
import { NO_STORE } from "../http/responses";
import { absoluteUrl } from "../http/urls";
import { applyJwtCallback } from "./callbacks";
import { withProfile } from "./claims";
import { isDueForRewrite, type SessionCookies, sessionChanges } from "./cookie";
import { logSessionEnd } from "./ended";
import { isRejected, knownProfile, loadProfile } from "./profile";
import { isDue, isExpired, type Refresh, refreshOnce } from "./refresh";
import { isRevoked, isSignedOut } from "./revocation";
import { type Current, type HubSession, hasChanged, type Session } from "./schema";
import { markDelivered, noteReceipt } from "./stored-tokens";

/** Without Redis two instances can race to refresh. This is the time for the winner's cookie to reach the browser. */
const LOST_RACE_WAIT_MS = 1000;
/** A token with less left than this could expire before the page has used it. */
const URGENT_MS = 5000;
/** A 401 for a younger token causes no refresh, so a Hub that rejects every token cannot cause one on every request. */
const MIN_REJECTED_AGE_MS = 30_000;
const PROFILE_WAIT_MS = 300;

export interface Renewal extends Current {
  changes: CookieChange[];
  /** Another instance may just have used the refresh token, so the browser should send this request again. */
  lostRace?: boolean;
}

/** Each request's latest renewal and the session that it began with, so that one request waits for the Hub once. */
export const renewals = new WeakMap<object, { from?: Session; result: Promise<Renewal> }>();

/** Whether the proxy, pages and handlers share one store: Redis is connected, or the app has none and is not on Vercel. */
function hasSharedStore({ store, redisUrl, onVercel }: Settings): boolean {
  return store.state() === "redis" || !(redisUrl || onVercel);
}

export function needsRefresh(hub: HubSession | undefined): hub is HubSession {
  if (!hub?.tokens.refreshToken) return false;
  return isDue(hub.tokens) || (isRejected(hub) && Date.now() - hub.tokens.issuedAt > MIN_REJECTED_AGE_MS);
}

/**
 * Works out the changes to the cookie. There are none unless the session changed, so a slow response undoes nothing.
 * The proxy and the wrappers deliver the cookie whatever the app's code does. Anything else may lose it.
 */
export function renewSession(
  context: RequestContext,
  found: SessionCookies,
  { deliversCookie = true }: { deliversCookie?: boolean } = {},
): Promise<Renewal> {
  const result = renew(context, found, deliversCookie);
  renewals.set(context.headers, { from: found.session, result });
  return result;
}

async function renew(
  context: RequestContext,
  found: SessionCookies,
  deliversCookie: boolean,
): Promise<Renewal> {
  const { settings } = context;
  const before = found.session;
  if (!before) return { changes: [] };
  const signedOut = async (): Promise<Renewal> => {
    logSessionEnd("signed_out", before);
    return { changes: await sessionChanges(context, found) };
  };
  if (isSignedOut(context, before)) return signedOut();
  if (deliversCookie) await noteReceipt(settings, before);
  // If the proxy has just failed to refresh this session, a second try would double the wait.
  const known = await receiveFault(context, before.sid);
  if (known) return { ...(await applyJwtCallback(settings, before)), fault: known, changes: [] };

  let refresh: Omit<Renewal, "changes"> = {};
  if (needsRefresh(before.hub)) {
    if (await isRevoked(settings, before)) return signedOut();
    refresh = await refreshSession(settings, { ...before, hub: before.hub }, deliversCookie);
    // The user may have signed out, and even in again, while the Hub was answering.
    if (await isRevoked(settings, before)) return { changes: [] };
  }
  const { fault, lostRace, session: refreshed } = refresh;
  const latest = refreshed ?? before;
  const judged = await applyJwtCallback(settings, withProfile(latest, knownProfile(latest.hub)));
  // If the callback failed, the cookie changes only to take new tokens.
  const session = judged.callbackFailed ? refreshed : judged.session;
  if (!session)
    return { ...judged, fault, changes: judged.callbackFailed ? [] : await sessionChanges(context, found) };

  // After a failed refresh the cookie is left alone. Another instance may have refreshed it, and that must stand.
  const leaveAlone = needsRefresh(before.hub) && !refreshed && before.stored?.format !== 1;
  const removals = found.staleNames.map((name) => cookieRemoval(context, name));
  if (leaveAlone || !(hasChanged(before, session) || isDueForRewrite(settings, session)))
    return { ...judged, fault, lostRace, changes: removals };
  // Every write extends the cookie, so without this check a copy of a signed-out one could live for ever.
  if (!refreshed && (await isRevoked(settings, before))) return signedOut();
  const changes = await sessionChanges(context, found, session);
  if (refreshed && deliversCookie) await markDelivered(settings, session);
  return { ...judged, fault, lostRace, changes };
}

async function refreshSession(
  settings: Settings,
  session: Refresh["session"],
  deliversCookie: boolean,
): Promise<Omit<Renewal, "changes">> {
  const urgent = isExpired(session.hub.tokens, URGENT_MS) || isRejected(session.hub);
  // An early refresh can finish after its response, and then only the store has the new tokens. Where that is a
  // risk, the refresh waits until the token is about to expire.
  if (!urgent && !hasSharedStore(settings)) return {};
  const result = await refreshOnce({ settings, session, urgent });
  if (result.status === "unavailable") return { fault: "outage" };
  if (result.status === "refused") {
    // invalid_grant may mean that another instance refreshed first, and invalid_client is a wrong setting.
    // After either, the session lasts for as long as its access token works.
    const mayRecover = result.code === "invalid_grant" || result.code === "invalid_client";
    if (mayRecover && !urgent) return {};
    const lostRace = result.code === "invalid_grant" && Math.abs(Date.now() - result.at) < LOST_RACE_WAIT_MS;
    return { fault: "refused", lostRace };
  }
  const hub = { ...session.hub, tokens: result.tokens, mayBeWaiting: !deliversCookie || undefined };
  // A very short token from a slow Hub can be dead on arrival. That is an outage too.
  if (isExpired(hub.tokens)) return { session: { ...session, hub }, fault: "outage" };
  // The new cookie should carry the user's current name and handle, but is not held up for them.
  await Promise.race([loadProfile(settings, hub), sleep(PROFILE_WAIT_MS, { keepsProcess: false })]);
  return { session: { ...session, hub } };
}

/**
 * Redirects to the same URL after a second, so that the browser sends the cookie that another instance refreshed.
 * `lostRace` holds for that second only, so this cannot loop.
 */
export async function retryWithNewCookie(context: RequestContext, url: URL): Promise<NextResponse> {
  await sleep(LOST_RACE_WAIT_MS + 10);
  const sameUrl = absoluteUrl(context, "/").slice(0, -1) + url.pathname + url.search;
  return NextResponse.redirect(sameUrl, { status: 307, headers: NO_STORE });
}
