// The proxy: it keeps the session's cookie fresh for pages, which cannot write one.
import { type NextFetchEvent, type NextProxy, type NextRequest, NextResponse } from "next/server";
import { CIMD_PATH } from "../../huggingface";
import { outageOf, publicSession } from "../access/authorize";
import { denialIn } from "../access/denial";
import { requestHeaders } from "../base/next";
import type { GetSettings } from "../config/settings";
import { callSite, type RequestContext } from "../http/context";
import { cookieBytes, setCookies } from "../http/cookies";
import {
  COOKIE_BYTES_HEADER,
  FAULT_HEADER,
  PATH_HEADER,
  sendFault,
  withReturnUrl,
} from "../http/proxy-headers";
import { readBody, withPublicUrl } from "../http/requests";
import { errorResponse, NO_STORE } from "../http/responses";
import { absoluteUrl, isAuthRoute, isPage, withQuery } from "../http/urls";
import type { PublicSession } from "../session/callbacks";
import { findSession } from "../session/cookie";
import { loadProfile } from "../session/profile";
import { renewals } from "../session/read";
import { isExpired } from "../session/refresh";
import { type Renewal, renewSession, retryWithNewCookie } from "../session/renew";
import type { Session } from "../session/schema";

/** A Next.js proxy function that always answers. */
export type AppProxy = (request: NextRequest, event: NextFetchEvent) => Promise<NextResponse>;

/** The app's own proxy logic. As inside Auth.js's `auth`, `request.auth` is the session. */
export type InnerProxy = (
  request: NextRequest & { auth: PublicSession | null },
  event: NextFetchEvent,
) => ReturnType<NextProxy>;

/** The options of `withSession`. */
export interface ProxyOptions {
  /** Next.js's `proxyClientMaxBodySize`, if the app has changed it from 10 MiB. */
  maxBodyBytes?: number;
}

/** The most that Node reads from a socket at once. */
const SOCKET_READ_BYTES = 64 * 1024;

/** Returns the proxy for an app's settings. `withSession` calls this. */
export function createProxy(
  getSettings: GetSettings,
  inner?: InnerProxy,
  { maxBodyBytes = 10 * 1024 * 1024 }: ProxyOptions = {},
): AppProxy {
  return async (request, event) => {
    if (request.body && (await isCutShort(request, maxBodyBytes))) {
      const message = `This path takes at most ${maxBodyBytes} bytes. Larger uploads need a guarded route outside the proxy's matcher.`;
      return NextResponse.json({ error: "too_large", message }, { status: 413 });
    }
    const { headers, cookies: jar, nextUrl } = request;
    const context = { settings: await getSettings(headers, request), headers, jar, cookieBytes: 0 };
    const { pages } = context.settings;
    // Auth.js's routes write the cookie themselves, and the Hub fetches the CIMD document without cookies.
    if (isAuthRoute(nextUrl.pathname, context.settings) || nextUrl.pathname === CIMD_PATH)
      return NextResponse.next();

    for (const name of [FAULT_HEADER, COOKIE_BYTES_HEADER]) headers.delete(name);
    const found = await findSession(context);
    const hub = found.session?.hub;
    // A page that met a 401 sends the user here. It may be another process, and the query proves nothing, so the
    // proxy asks the Hub for itself. A 401 here too makes the renewal try a refresh.
    const saysEnded =
      nextUrl.searchParams.get("error") === "session_ended" && isPage(nextUrl.pathname, pages.signInError);
    if (saysEnded && hub && !isExpired(hub.tokens)) await loadProfile(context.settings, hub);

    const renewal = await renewSession(context, found, { keepAlive: (work) => event.waitUntil(work) });
    if (renewal.lostRace) return retryWithNewCookie(context, request);
    const { fault, changes } = renewal;
    headers.set(PATH_HEADER, nextUrl.pathname + nextUrl.search);
    if (found.session && fault) await sendFault(headers, context, found.session, fault);
    if (changes.length > 0) headers.set(COOKIE_BYTES_HEADER, String(cookieBytes(changes)));
    for (const { name, value } of changes) value ? jar.set(name, value) : jar.delete(name);

    const hasAppLogic = inner ?? context.settings.config.callbacks?.authorized;
    const response = hasAppLogic
      ? await runAppLogic(context, { ...renewal, from: found.session }, { request, event, inner }).catch(
          (error: unknown) => {
            // A `require` guard ends the request by throwing, which Next.js does not expect of a proxy.
            const page = denialIn(error)?.page;
            if (page) return NextResponse.redirect(absoluteUrl(context, page));
            if (changes.length === 0) throw error;
            return errorResponse(error);
          },
        )
      : await forward(request, event);
    if (changes.length > 0) {
      await setCookies(context, changes, response.cookies);
      response.headers.set("cache-control", NO_STORE["cache-control"]);
    }
    return response;
  };
}

// Next.js buffers the body of a request that passes the proxy, and silently drops whatever is over its limit.
async function isCutShort(request: NextRequest, maxBytes: number): Promise<boolean> {
  const stated = request.headers.get("content-length");
  if (stated) return Number(stated) > maxBytes;
  // Without Content-Length, Next.js has cut the body already. One that ends within 64 KiB of the limit counts as cut.
  return (
    (await readBody(request.clone(), maxBytes - Math.min(SOCKET_READ_BYTES, maxBytes / 2))) === undefined
  );
}

/** Runs the `authorized` callback and then `inner`, with the request's public URL and the renewed session. */
async function runAppLogic(
  context: RequestContext,
  { from, ...renewal }: Renewal & { from?: Session },
  { request: internal, event, inner }: { request: NextRequest; event: NextFetchEvent; inner?: InnerProxy },
): Promise<NextResponse> {
  const result = Promise.resolve(renewal);
  // The app's logic may call `auth()` or a guard, which must get this same session.
  if (callSite() === "proxy")
    renewals.set(await requestHeaders(), { from: [from], result, sendsCookie: true });
  const auth = await publicSession(context, () => result);
  const request = Object.assign(withPublicUrl(context, internal), { auth });
  const response = await forward(
    request,
    event,
    async () => (await refusal(context, request, () => result)) ?? inner?.(request, event),
  );

  // Next.js would take a rewrite to the public origin for another site, and fetch it over the network.
  const rewrite = URL.parse(response.headers.get("x-middleware-rewrite") ?? "");
  if (rewrite?.origin === request.nextUrl.origin)
    response.headers.set("x-middleware-rewrite", internal.nextUrl.origin + rewrite.pathname + rewrite.search);
  return response;
}

/** Returns the response with which the `authorized` callback stops a request, if it does. */
async function refusal(
  context: RequestContext,
  request: Parameters<InnerProxy>[0],
  read: () => Promise<Renewal>,
): Promise<Response | undefined> {
  const { config, pages } = context.settings;
  const { authorized } = config.callbacks ?? {};
  const verdict = authorized ? await authorized({ request, auth: request.auth }) : true;
  const { pathname, search } = request.nextUrl;
  // Sending the visitor away from the very pages that let them in would loop, or strand them.
  const signInPages = [
    pages.signIn,
    pages.error,
    pages.denied,
    config.pages?.verifyRequest,
    config.pages?.signOut,
  ];
  const isSignInPage = signInPages.some((page) => isPage(pathname, page));
  if (verdict instanceof Response) {
    const location = verdict.headers.get("location");
    const target = location && new URL(location, request.url).pathname;
    const isOnlySentToSignIn =
      target &&
      (isPage(pathname, target) || (isPage(target, pages.signIn) && !isPage(pathname, pages.signIn)));
    return isSignInPage && isOnlySentToSignIn ? undefined : verdict;
  }
  if (verdict || isSignInPage) return undefined;
  const reason = await outageOf(context, read);
  const page = await withReturnUrl(context, pathname + search, (callbackUrl) =>
    withQuery(reason ? pages.denied : pages.signIn, { callbackUrl, reason }),
  );
  return NextResponse.redirect(absoluteUrl(context, page));
}

/** Runs `inner`, if any, and returns a response through which changes to the request's headers reach the render. */
export async function forward(
  request: NextRequest,
  event: NextFetchEvent,
  inner?: NextProxy,
): Promise<NextResponse> {
  const result = await inner?.(request, event);
  const passOn = (): NextResponse => NextResponse.next({ request: { headers: request.headers } });
  if (!result) return passOn();

  const response = result instanceof NextResponse ? result : new NextResponse(result.body, result);
  const { headers } = response;
  const continues = headers.has("x-middleware-next") || headers.has("x-middleware-rewrite");
  // A plain `NextResponse.next()` or `.rewrite()` would render with the old cookie.
  if (continues && !headers.has("x-middleware-override-headers")) {
    for (const [name, value] of passOn().headers) if (name !== "x-middleware-next") headers.set(name, value);
  }
  return response;
}
