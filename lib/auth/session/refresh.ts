// Refreshes a session's tokens, and says what the outcome means for the request.
import { NextResponse } from "next/server";
import { sleep } from "../../huggingface";
import type { Settings } from "../config/settings";
import type { RequestContext } from "../http/context";
import type { RefreshFault } from "../http/proxy-headers";
import { NO_STORE } from "../http/responses";
import { absoluteUrl } from "../http/urls";
import { canRefreshEarly, isExpired, isRunningOut, stillWorks } from "./expiry";
import { loadProfile } from "./profile";
import { refreshOnce } from "./refresh-once";
import type { Session } from "./schema";

/** Without Redis two instances can race to refresh. This is the time for the winner's cookie to reach the browser. */
const LOST_RACE_WAIT_MS = 1000;
const PROFILE_WAIT_MS = 300;

/** What came of a refresh. With none of these, the session goes on with the token that it has. */
export interface RefreshOutcome {
  /** The session with its new tokens. */
  refreshed?: Session;
  fault?: RefreshFault;
  /** Another instance may just have used the refresh token. The caller should answer with `retryWithNewCookie`. */
  lostRace?: boolean;
}

/** Gets new tokens for a session that `needsRefresh`. */
export async function refreshSession(settings: Settings, session: Session): Promise<RefreshOutcome> {
  const { hub, sid } = session;
  if (!hub) return {};
  const urgent = isRunningOut(settings, hub.tokens) || !stillWorks(hub);
  if (!urgent && !canRefreshEarly(settings)) return {};

  const result = await refreshOnce({ settings, sid, hub, urgent });
  if (result.status === "unavailable") return { fault: "outage" };
  if (result.status === "refused") {
    // invalid_grant may mean that another instance refreshed first, and invalid_client is a wrong setting.
    // After either, the session lasts for as long as its access token works.
    const mayRecover = result.code === "invalid_grant" || result.code === "invalid_client";
    if (mayRecover && stillWorks(hub)) return {};
    const lostRace = result.code === "invalid_grant" && Math.abs(Date.now() - result.at) < LOST_RACE_WAIT_MS;
    return { fault: "refused", lostRace };
  }
  const refreshed = { ...session, hub: { ...hub, tokens: result.tokens } };
  // A very short token from a slow Hub can be dead on arrival. That is an outage too.
  if (isExpired(result.tokens)) return { refreshed, fault: "outage" };
  // The new cookie should carry the user's current name and handle, but is not held up for them.
  await Promise.race([loadProfile(settings, refreshed.hub), sleep(PROFILE_WAIT_MS, { keepsProcess: false })]);
  return { refreshed };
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
