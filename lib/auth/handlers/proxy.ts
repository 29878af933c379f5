// The proxy: it keeps the session's cookie fresh for pages, which cannot write one.
import { type NextFetchEvent, type NextRequest, NextResponse } from "next/server";
import { CIMD_PATH, readBody } from "../../huggingface";
import { outageOf, publicSession } from "../access/authorize";
import { denialIn } from "../access/denial";
import { logOnce } from "../base/log";
import { wiring } from "../base/wiring";
import type { GetSettings, Settings } from "../config/settings";
import { confirmCallSite, type RequestContext } from "../http/context";
import { cookieBytes, setCookies } from "../http/cookies";
import {
  COOKIE_BYTES_HEADER,
  FAULT_HEADER,
  PATH_HEADER,
  sealFault,
  withReturnUrl,
} from "../http/proxy-headers";
import { isPageLoad, withPublicUrl } from "../http/requests";
import { continuePage, errorResponse, markPrivate } from "../http/responses";
import { absoluteUrl, inLocaleOf, isAuthRoute, isPage, publicOrigin, withQuery } from "../http/urls";
import type { PublicSession } from "../session/callbacks";
import { findSession } from "../session/cookie";
import { isExpired } from "../session/expiry";
import { loadProfile } from "../session/profile";
import { renewSession } from "../session/read";
import { retryWithNewCookie } from "../session/refresh";
import { frameMarker } from "./frame";

/** A proxy function. Next.js 15.5 has this type under another name. */
export type NextProxy = (request: NextRequest, event: NextFetchEvent) => ProxyAnswer | Promise<ProxyAnswer>;
// biome-ignore lint/suspicious/noConfusingVoidType: as in Next.js, a function with no return statement has to fit.
export type ProxyAnswer = Response | null | undefined | void;

/** A Next.js proxy function that always answers. */
export type AppProxy = ((request: NextRequest, event: NextFetchEvent) => Promise<NextResponse>) &
  Pick<ProxyOptions, "guessesLocales">;

export type AuthedRequest = NextRequest & { auth: PublicSession | null };

/** The app's own proxy logic. As inside Auth.js's `auth`, `request.auth` is the session. */
export type InnerProxy = (request: AuthedRequest, event: NextFetchEvent) => ReturnType<NextProxy>;

/** The options of `withSession`. */
export interface ProxyOptions {
  /** Next.js's `proxyClientMaxBodySize`, if the app has changed it from 10 MiB. */
  maxBodyBytes?: number;
  /** Whether locales are guessed if the app lists none. Default: only with `inner`, which may be next-intl's proxy. */
  guessesLocales?: boolean;
}

/** The most that Node reads from a socket at once. */
const SOCKET_READ_BYTES = 64 * 1024;

/** Returns the proxy for an app's settings. `withSession` calls this. @internal */
export function createProxy(
  getSettings: GetSettings,
  inner?: InnerProxy,
  { maxBodyBytes = 10 * 1024 * 1024, guessesLocales = inner !== undefined }: ProxyOptions = {},
): AppProxy {
  wiring.hasProxy = true;
  const proxy: AppProxy = async (request, event) => {
    confirmCallSite("proxy");
    if (request.body && (await isCutShort(request, maxBodyBytes))) {
      const message = `This path takes at most ${maxBodyBytes} bytes. Larger uploads need a guarded route outside the proxy's matcher.`;
      return NextResponse.json({ error: "too_large", message }, { status: 413 });
    }
    const { headers, cookies: jar, nextUrl } = request;
    const configured = await getSettings(headers, request);
    const settings =
      guessesLocales && !configured.config.locales ? withGuessedLocales(configured) : configured;
    const context = { settings, headers, jar, cookieBytes: 0 };
    // Auth.js's routes write the cookie themselves, and the Hub fetches the CIMD document without cookies.
    if (isAuthRoute(nextUrl.pathname, settings) || nextUrl.pathname === CIMD_PATH) return NextResponse.next();

    headers.delete(FAULT_HEADER);
    // Next.js refuses a Server Action whose Origin differs from the host that a reverse proxy reports.
    const origin = publicOrigin(settings, headers);
    if (origin && headers.get("origin") === origin) headers.set("x-forwarded-host", new URL(origin).host);

    const found = await findSession(context);
    // Nothing says who put us in this frame. This page shows only in the Hub's, and asks again as our own request.
    if (found.isIgnored && isPageLoad(context)) {
      const page = continuePage(context, origin + nextUrl.pathname + nextUrl.search);
      return new NextResponse(page.body, page);
    }
    const hub = found.session?.hub;
    // A page that met a 401 sends the user here. It may be another process, and the query proves nothing, so the
    // proxy asks the Hub for itself. A 401 here too makes the renewal try a refresh.
    const saysEnded =
      nextUrl.searchParams.get("error") === "session_ended" &&
      isPage(settings, nextUrl.pathname, settings.pages.signInError);
    if (saysEnded && hub && !isExpired(hub.tokens)) await loadProfile(settings, hub);

    const { fault, lostRace, changes: renewed } = await renewSession(context, found);
    const changes = [...renewed, ...frameMarker(context)];
    if (lostRace) return retryWithNewCookie(context, nextUrl);
    headers.set(PATH_HEADER, nextUrl.pathname + nextUrl.search);
    if (found.session && fault)
      headers.set(FAULT_HEADER, await sealFault(settings, found.session.sid, fault));
    if (changes.length > 0) headers.set(COOKIE_BYTES_HEADER, String(cookieBytes(changes)));
    for (const { name, value } of changes) value ? jar.set(name, value) : jar.delete(name);

    const response = await runAppLogic(context, request, event, inner).catch((error: unknown) => {
      // A `require` guard ends the request by throwing, which Next.js does not expect of a proxy.
      const page = denialIn(error)?.page;
      if (page) return NextResponse.redirect(absoluteUrl(context, page));
      if (changes.length === 0) throw error;
      return errorResponse(error);
    });
    if (changes.length > 0) {
      await setCookies(context, changes, response);
      // This header takes the place of a route's own, and compression would hold a route's stream back.
      const mayStream =
        headers.get("sec-fetch-dest") === "empty" || headers.get("accept") === "text/event-stream";
      if (mayStream) response.headers.append("cache-control", "no-transform");
      markPrivate(response.headers);
    }
    return response;
  };
  return Object.assign(proxy, { guessesLocales });
}

function withGuessedLocales(settings: Settings): Settings {
  logOnce("setting_warning", {
    message:
      'locales is not set, so withSession() takes any first segment that looks like a language for one, and /hr/signin counts as a sign-in page. Pass createAuth() your locales, such as ["en", "de"], or [] for none.',
  });
  return { ...settings, locales: undefined };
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
  internal: NextRequest,
  event: NextFetchEvent,
  inner?: InnerProxy,
): Promise<NextResponse> {
  if (!inner && !context.settings.config.callbacks?.authorized) return forward(internal, event);
  const request = Object.assign(withPublicUrl(context, internal), { auth: await publicSession(context) });
  const logic: NextProxy = async () => (await refusal(context, request)) ?? inner?.(request, event);
  const response = await forward(request, event, logic);

  // Next.js would take a rewrite to the public origin for another site, and fetch it over the network.
  const rewrite = URL.parse(response.headers.get("x-middleware-rewrite") ?? "");
  if (rewrite?.origin === request.nextUrl.origin)
    response.headers.set("x-middleware-rewrite", internal.nextUrl.origin + rewrite.pathname + rewrite.search);
  return response;
}

/** Returns the response with which the `authorized` callback stops a request, if it does. */
async function refusal(context: RequestContext, request: AuthedRequest): Promise<Response | undefined> {
  const { settings, headers } = context;
  const { authorized } = settings.config.callbacks ?? {};
  const verdict = authorized ? await authorized({ request, auth: request.auth }) : true;
  const { pages, signInPages } = settings;
  const { pathname, search, origin } = request.nextUrl;
  // Sending the visitor away from the very pages that let them in would loop, or strand them.
  const isSignInPage = isPage(settings, pathname, ...signInPages);
  if (verdict instanceof Response) {
    const location = verdict.headers.get("location");
    const target = location ? new URL(location, request.url) : undefined;
    if (!isSignInPage || !target || (target.origin !== origin && target.host !== headers.get("host")))
      return verdict;
    const isSentToSignIn =
      isPage(settings, target.pathname, pages.signIn) && !isPage(settings, pathname, pages.signIn);
    return isSentToSignIn || isPage(settings, pathname, target.pathname) ? undefined : verdict;
  }
  if (verdict || isSignInPage) return undefined;
  const reason = await outageOf(context);
  const page = await withReturnUrl(context, pathname + search, (callbackUrl) =>
    withQuery(inLocaleOf(settings, pathname, reason ? pages.denied : pages.signIn), { callbackUrl, reason }),
  );
  return NextResponse.redirect(absoluteUrl(context, page));
}

/**
 * Runs `inner`, if any, and returns a response through which changes to the request's headers reach the render.
 * @internal
 */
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
