// Reads the current request's session. Every way of asking who is signed in ends up in `sessionNow`.
//
// The proxy and the route wrappers call `renewSession` before the app's code runs, and send the cookie themselves.
// `auth()` and the guards call `currentSession`, which reuses that renewal if the request has had one.
import { warnOfMissingProxy } from "../base/next-version";
import type { Settings } from "../config/settings";
import { callSite, type RequestContext, requestKey } from "../http/context";
import { type CookieChange, canSetCookies, cookieRemoval, setCookies } from "../http/cookies";
import { COOKIE_BYTES_HEADER, PATH_HEADER, receiveFault } from "../http/proxy-headers";
import { applyJwtCallback } from "./callbacks";
import { withProfile } from "./claims";
import { findSession, isDueForRewrite, type SessionCookies, sessionChanges } from "./cookie";
import { decideCookie, type SessionNow } from "./decide-cookie";
import { logSessionEnd } from "./ended";
import { needsRefresh } from "./expiry";
import { isRejected, knownProfile } from "./profile";
import { type RefreshOutcome, refreshSession } from "./refresh";
import { isSignedOutAnywhere, isSignedOutHere } from "./revocation";
import { type Current, hasChanged, type Session } from "./schema";
import { noteReceipt } from "./waiting";

/** Says what the session `before` is now. Tokens are refreshed only where the caller `canWrite` a cookie for them. */
async function sessionNow(context: RequestContext, before: Session, canWrite: boolean): Promise<SessionNow> {
  const { settings } = context;
  const due = whatIsDue(settings, before);
  const isFromBrowser = !mayHaveOwnCookie(context);

  // 1. A session that was signed out is over. The store is asked only when something is due, so most requests skip it.
  if (isSignedOutHere(context, before) || (due && (await isSignedOutAnywhere(settings, before)))) {
    logSessionEnd("signed_out", before);
    return { hasEnded: true };
  }

  // 2. A cookie from the browser proves that its tokens arrived, so the store can drop its spare copy of them.
  const receipt = isFromBrowser ? noteReceipt(settings, before) : undefined;

  // 3. Refresh the tokens, unless the proxy has just failed to. This stores a new spare copy, so step 2 has to end first.
  let outcome: RefreshOutcome = { fault: await receiveFault(context, before.sid) };
  if (due === "refresh" && canWrite && !outcome.fault) {
    await receipt;
    outcome = await refreshSession(settings, before);
  }

  // 4. Take the Hub's latest name and picture, and run the app's `jwt` callback, which may end the session or throw.
  const { refreshed, fault, lostRace } = outcome;
  const latest = refreshed ?? before;
  const { session, callbackFailed } = await applyJwtCallback(
    settings,
    withProfile(latest, knownProfile(latest.hub)),
  );

  // 5. The user may have signed out while the Hub was answering. And as each write extends the cookie, a copy of a
  // signed-out one must not be written. The cookie is not removed either, because the user may have signed in again.
  const mayChange = due === "refresh" || (session && hasChanged(before, session));
  if (canWrite && mayChange && (await isSignedOutAnywhere(settings, before))) {
    logSessionEnd("signed_out", before);
    return { session: undefined };
  }
  return { session, refreshed, fault, lostRace, callbackFailed, due, hasEnded: !session && !callbackFailed };
}

function whatIsDue(settings: Settings, session: Session): SessionNow["due"] {
  if (needsRefresh(session.hub)) return "refresh";
  return isDueForRewrite(settings, session) ? "rewrite" : undefined;
}

/** A session that is up to date, and the changes to the cookies that the response should carry. */
export interface Renewal extends SessionNow {
  changes: CookieChange[];
}

/** Brings the session that was `found` up to date. The caller sets the cookies. */
export async function renewSession(context: RequestContext, found: SessionCookies): Promise<Renewal> {
  const before = found.session;
  const pending = before ? sessionNow(context, before, true) : Promise.resolve({});
  renewals.set(requestKey(context), { before, pending });
  if (!before) return { changes: [] };

  const now = await pending;
  const next = decideCookie(before, now);
  // Cookies that hold older sessions go in any case.
  const changes =
    next === "keep"
      ? found.staleNames.map((name) => cookieRemoval(context, name))
      : await sessionChanges(context, found, next === "remove" ? undefined : next);
  // Every request comes this way, and a spread that other fields follow is slow in Node.js 20.
  return { changes, ...now };
}

/** Returns the session in a page, an action or a route handler. Throws in a proxy, except inside `withSession`. */
export async function currentSession(context: RequestContext): Promise<Current> {
  if (callSite() === "proxy" && !hasRenewed(context)) {
    throw new TypeError(
      "auth() and the guards cannot be called in a proxy of the app's own, as the page would not see a refreshed session. Wrap it: `export default withSession((request) => ...)`. There, request.auth is the session.",
    );
  }
  return readSession(context, await findSession(context));
}

/** Returns the session that was `found`, as it is now. If something is due and a cookie can be set, it is renewed. */
export async function readSession(context: RequestContext, found: SessionCookies): Promise<Current> {
  if (!found.session) return {};
  const earlier = await earlierRenewal(context, found.session);
  if (earlier && !isOutdated(context, earlier)) return earlier;

  const session = earlier?.session ?? found.session;
  const due = whatIsDue(context.settings, session);
  // A route handler can always set a cookie. Within a page, an action can and a render cannot.
  if (due && (callSite() !== "page" || (await canSetCookies(context)))) {
    const renewal = await renewSession(context, { ...found, session });
    // Next.js refuses a cookie once the response is over. New tokens then wait in the store.
    await setCookies(context, renewal.changes).catch(() => {});
    return renewal;
  }
  if (session.hub && callSite() === "page" && !context.headers.get(PATH_HEADER))
    warnOfMissingProxy(due === "refresh");
  return sessionNow(context, session, false);
}

/** Each request's latest renewal, so that a request waits for the Hub once, however often it asks who is signed in. */
const renewals = new WeakMap<object, { before?: Session; pending: Promise<SessionNow> }>();

function hasRenewed(context: RequestContext): boolean {
  return renewals.has(requestKey(context));
}

/** Whether the cookie that we see may be one that this request has set, here or in the proxy, and not the browser's. */
function mayHaveOwnCookie(context: RequestContext): boolean {
  return hasRenewed(context) || Boolean(context.headers.get(COOKIE_BYTES_HEADER));
}

/** Returns this request's renewal of `session`, unless a sign-in or an update has since put another in its place. */
async function earlierRenewal(context: RequestContext, session: Session): Promise<SessionNow | undefined> {
  const { before, pending } = renewals.get(requestKey(context)) ?? {};
  const now = await pending;
  return [before, now?.session].some((known) => known && !hasChanged(known, session)) ? now : undefined;
}

/** Whether, since the renewal, the user has signed out, or the Hub has rejected a token that a refresh could replace. */
function isOutdated(context: RequestContext, { session, fault }: SessionNow): boolean {
  if (!session) return false;
  const wasRejected = !fault && needsRefresh(session.hub) && isRejected(session.hub);
  // The proxy has already passed its cookie on to the page, so its logic must not bring about another.
  return isSignedOutHere(context, session) || (wasRejected && callSite() !== "proxy");
}
