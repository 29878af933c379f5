// Reads the current request's session. Every way of asking who is signed in starts here.

import { logOnce } from "../base/log";
import { keepAliveFor } from "../base/next";
import { callSite, type RequestContext } from "../http/context";
import { canSetCookies, setCookies } from "../http/cookies";
import { FAULT_HEADER, PATH_HEADER, receiveFault } from "../http/proxy-headers";
import { applyJwtCallback } from "./callbacks";
import { findSession, isDueForRewrite, type SessionCookies } from "./cookie";
import { logSessionEnd } from "./ended";
import { isRejected } from "./profile";
import { type Current, hasSharedStore, needsRefresh, type Renewal, renewSession } from "./renew";
import { isRevoked, isSignedOut } from "./revocation";
import { hasChanged, type Session } from "./schema";

/** Each request's latest renewal and the sessions that it replaces, so that one request waits for the Hub once. */
export const renewals = new WeakMap<
  object,
  { from: (Session | undefined)[]; result: Promise<Renewal>; sendsCookie: boolean }
>();

/** Renews the session in an action or a route handler, and sets its cookies unless `sendsCookie` is false. */
export async function renewInRequest(
  context: RequestContext,
  found: SessionCookies,
  sendsCookie: boolean = true,
): Promise<Renewal> {
  const { session } = found;
  const fault = session && (await receiveFault(context, session));
  // The proxy has just tried to refresh this session, and a second try would double the wait.
  const result = fault
    ? applyJwtCallback(context.settings, session).then((judged) => ({ ...judged, fault, changes: [] }))
    : renewSession(context, found, { keepAlive: keepAliveFor, sendsCookie }).then(async (renewal) => {
        // The renewal itself may have found that Redis is down.
        if (sendsCookie || !hasSharedStore(context.settings)) await setCookies(context, renewal.changes);
        return renewal;
      });
  const from = [...(renewals.get(context.headers)?.from ?? []), session];
  renewals.set(context.headers, { from, result, sendsCookie });
  return result;
}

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
  const { settings } = context;
  let { session } = found;
  if (!session) return {};
  if (isSignedOut(context, session)) {
    logSessionEnd("signed_out", session);
    return {};
  }

  const memo = renewals.get(context.headers);
  const earlier = memo && (await memo.result);
  const stored = session;
  // A sign-in or an update later in the same request has put another cookie in place of the renewed one.
  if (earlier && [...memo.from, earlier.session].some((known) => known && !hasChanged(known, stored))) {
    const hub = earlier.session?.hub;
    const wasJustRejected = hub && !earlier.fault && isRejected(hub) && needsRefresh(hub);
    if (!earlier.session || !wasJustRejected || callSite() === "proxy") return earlier;
    session = earlier.session;
  }

  const fault = context.headers.get(FAULT_HEADER) ? await receiveFault(context, session) : undefined;
  if (!fault && (needsRefresh(session.hub) || isDueForRewrite(settings, session))) {
    // A bare route handler can throw or stream, and then its cookie is lost. It cannot be marked private either.
    // So it leaves new tokens in the store for the next request, wherever that request will find them.
    if (callSite() !== "page")
      return renewInRequest(context, { ...found, session }, memo?.sendsCookie ?? !hasSharedStore(settings));
    if (await canSetCookies(context)) return renewInRequest(context, { ...found, session });
    if (await isRevoked(settings, session)) return readSession(context, found);
    if (needsRefresh(session.hub) && !context.headers.get(PATH_HEADER)) {
      logOnce("proxy_missing", {
        message:
          "A page read a session that needs refreshing, and only the proxy can do that. Run withSession() on its path.",
      });
    }
  }
  return { ...(await applyJwtCallback(settings, session)), fault };
}
