// Reads the current request's session. Every way of asking who is signed in starts here.
import { logOnce } from "../base/log";
import { callSite, type RequestContext } from "../http/context";
import { canSetCookies, setCookies } from "../http/cookies";
import { PATH_HEADER, receiveFault } from "../http/proxy-headers";
import { applyJwtCallback } from "./callbacks";
import { findSession, isDueForRewrite, type SessionCookies } from "./cookie";
import { logSessionEnd } from "./ended";
import { isRejected } from "./profile";
import { needsRefresh, type Renewal, renewals, renewSession } from "./renew";
import { isRevoked, isSignedOut } from "./revocation";
import { type Current, hasChanged, type Session } from "./schema";
import { noteReceipt } from "./stored-tokens";

/** Returns the session in a page, an action or a route handler. Throws in a proxy, except inside `withSession`. */
export async function currentSession(context: RequestContext): Promise<Current> {
  if (callSite() === "proxy" && !renewals.has(context.headers)) {
    throw new TypeError(
      "auth() and the guards cannot be called in a proxy of the app's own, as the page would not see a refreshed session. Wrap it: `export default withSession((request) => ...)`. There, request.auth is the session.",
    );
  }
  return readSession(context, await findSession(context));
}

/** Returns the session that was `found`, unless it has been signed out. It is renewed if it is due, and that is possible. */
export async function readSession(context: RequestContext, found: SessionCookies): Promise<Current> {
  const { settings, headers } = context;
  if (!found.session) return {};
  if (isSignedOut(context, found.session)) return signedOut(found.session);
  // A cookie from the browser proves that its tokens arrived. After a renewal, it may be this request's own.
  if (!renewals.has(headers)) await noteReceipt(settings, found.session);

  const earlier = await earlierRenewal(context, found.session);
  if (earlier && !wasJustRejected(earlier)) return earlier;
  const session = earlier?.session ?? found.session;
  const fault = await receiveFault(context, session.sid);
  const needsRenewal = needsRefresh(session.hub) || isDueForRewrite(settings, session);
  if (fault || !needsRenewal) return { ...(await applyJwtCallback(settings, session)), fault };
  if (callSite() !== "page" || (await canSetCookies(context))) {
    const renewal = await renewSession(context, { ...found, session }, { deliversCookie: false });
    // Next.js refuses a cookie once the response is over. New tokens then wait in the store.
    await setCookies(context, renewal.changes).catch(() => {});
    return renewal;
  }

  // A render cannot write a cookie, so it makes do with the session as it is.
  if (await isRevoked(settings, session)) return signedOut(session);
  if (needsRefresh(session.hub) && !headers.get(PATH_HEADER)) {
    logOnce("proxy_missing", {
      message:
        "A page read a session that needs refreshing, and only the proxy can do that. Run withSession() on its path.",
    });
  }
  return applyJwtCallback(settings, session);
}

/** Returns this request's renewal of `session`. A sign-in or an update since then has put another session in its place. */
async function earlierRenewal({ headers }: RequestContext, session: Session): Promise<Renewal | undefined> {
  const { from, result } = renewals.get(headers) ?? {};
  const renewal = await result;
  return [from, renewal?.session].some((known) => known && !hasChanged(known, session)) ? renewal : undefined;
}

/** Whether the Hub has rejected the token since the renewal, so that a refresh is worth a try. */
function wasJustRejected({ session, fault }: Renewal): boolean {
  return !fault && needsRefresh(session?.hub) && isRejected(session.hub) && callSite() !== "proxy";
}

function signedOut(session: Session): Current {
  logSessionEnd("signed_out", session);
  return {};
}
