// Builds URLs on the configured origin, and checks the destinations that visitors name.
import { destinationOn } from "../../huggingface";
import type { Hosting } from "../config/hosting";
import type { Settings } from "../config/settings";
import type { RequestContext } from "./context";

/** Added to the page that a signed-in user returns to after pressing Cancel on the Hub. */
export const CANCELLED_PARAM = "consent-cancelled";

/** The default of the `maxReturnUrlLength` option. */
export const MAX_RETURN_PATH = 800;

const AUTH_JS_ACTIONS =
  /^(providers|session|csrf|signin|signout|callback|verify-request|error|webauthn-options)$/;

/** Returns the origin that this visitor uses. A request can only choose among the configured ones. @internal */
export function publicOrigin(
  { origin, previewOrigins }: Pick<Hosting, "origin" | "previewOrigins">,
  requestHeaders: Pick<Headers, "get">,
): string {
  const [deployment] = previewOrigins;
  if (!deployment) return origin;
  const host = requestHeaders.get("host");
  return [...previewOrigins, origin].find((known) => URL.parse(known)?.host === host) ?? deployment;
}

/**
 * Returns a path without the one of `locales` that it begins with: `/de/signin` gives `/signin`. With no list it
 * guesses, and takes any first segment that looks like a language, such as a team called `hr`.
 */
export function withoutLocale(pathname: string, locales: readonly string[] | undefined): string;
export function withoutLocale(pathname: string): string;
export function withoutLocale(pathname: string, locales?: readonly string[]): string {
  // `paths.map(withoutLocale)` passes an index here.
  if (Array.isArray(locales)) {
    const prefix = localePrefix(pathname, locales);
    return prefix ? `/${pathname.slice(prefix.length)}` : pathname;
  }
  const [, language, rest] = pathname.match(/^\/([a-z]{2,3})(?:-\w{2,4}){0,2}(\/.+)$/) ?? [];
  return language && rest && Intl.DateTimeFormat.supportedLocalesOf(language).length > 0 ? rest : pathname;
}

/**
 * Returns one of the app's sign-in pages under the locale of `from`, which is where the visitor was or is going:
 * `/signin` from `/de/dashboard` gives `/de/signin`. A built-in page has no locale, and a guessed one is not used.
 */
export function inLocaleOf(
  { locales = [], signInPages }: Settings,
  from: string | null | undefined,
  page: string,
): string {
  const path = URL.parse(from ?? "", "http://any")?.pathname ?? "";
  const prefix = localePrefix(path, locales);
  const takesOne = signInPages.includes(page) && page.startsWith("/") && !localePrefix(page, locales);
  return prefix && takesOne ? prefix.slice(0, -1) + page.replace(/^\/(?=\?|$)/, "") : page;
}

/** Returns the locale that `pathname` begins with, between slashes. */
function localePrefix(pathname: string, locales: readonly string[]): string | undefined {
  const prefixes = locales.map((locale) => `/${locale}/`.replaceAll("//", "/"));
  return prefixes.find((prefix) => `${pathname}/`.startsWith(prefix));
}

/** Whether `pathname` is one of `pages`, with or without a locale and a trailing slash. */
export function isPage({ locales }: Settings, pathname: string, ...pages: string[]): boolean {
  const paths = [pathname, withoutLocale(pathname, locales)].map((path) => path.replace(/\/$/, ""));
  return pages.some((page) => paths.includes(page.replace(/\/?(\?.*)?$/, "")));
}

/** Whether `pathname` is one of Auth.js's routes. The app may have pages of its own under the same base path. */
export function isAuthRoute(pathname: string, settings: Settings): boolean {
  const { basePath, signInPages } = settings;
  const action = pathname.startsWith(`${basePath}/`) && pathname.slice(basePath.length + 1).split("/")[0];
  return Boolean(action && AUTH_JS_ACTIONS.test(action)) && !isPage(settings, pathname, ...signInPages);
}

/** Returns `target` as a path on this app. One that leads elsewhere, or back into sign-in, gives `fallback`. */
export function safeReturnPath(
  { settings, headers }: Pick<RequestContext, "settings" | "headers">,
  target: unknown,
  fallback: string = settings.pages.home,
): string {
  const origin = publicOrigin(settings, headers);
  const url = destinationOn(origin, target);
  if (!url) return fallback;
  // An app's start page may be its sign-in page too.
  const isAuthPage =
    !isPage(settings, url.pathname, "/") && isPage(settings, url.pathname, ...settings.signInPages);
  if (isAuthPage || isAuthRoute(url.pathname, settings)) return fallback;
  if (url.searchParams.has(CANCELLED_PARAM)) url.searchParams.delete(CANCELLED_PARAM);
  return [url.href.slice(origin.length), url.pathname].find((path) => fits(settings, path)) ?? fallback;
}

function fits({ config }: Settings, url: string): boolean {
  return url.length <= (config.maxReturnUrlLength ?? MAX_RETURN_PATH);
}

/**
 * Like `safeReturnPath`, but it returns a full URL for another origin that the app's `redirect` callback allows.
 * For a visitor on such a subdomain, if it shares the session cookie, a path leads back to that subdomain.
 *
 * @example
 * const returnTo = await safeReturnUrl({ settings, headers }, searchParams.callbackUrl);
 */
export async function safeReturnUrl(
  context: Pick<RequestContext, "settings" | "headers">,
  target: unknown,
): Promise<string> {
  const { settings, headers } = context;
  const path = safeReturnPath(context, target);
  const redirect = settings.config.callbacks?.redirect;
  if (!redirect || typeof target !== "string" || !target.trim()) return path;

  const baseUrl = publicOrigin(settings, headers);
  const host = (headers.get("x-forwarded-host") ?? headers.get("host"))?.split(",")[0];
  const visited = URL.parse(baseUrl.replace(/\/\/.*/, () => `//${host}`));
  // A subdomain that does not get the session cookie would only ask the user to sign in again.
  const domain = settings.cookies.options.domain?.replace(/^\./, "");
  const url = URL.parse(
    target,
    domain && visited?.hostname.endsWith(`.${domain}`) ? visited.origin : baseUrl,
  );
  if (!url || url.origin === baseUrl || !/^https?:$/.test(url.protocol)) return path;

  if (url.searchParams.has(CANCELLED_PARAM)) url.searchParams.delete(CANCELLED_PARAM);
  const href = [url.href, url.origin + url.pathname].find((whole) => fits(settings, whole));
  const answer = href && (await (async () => redirect({ url: href, baseUrl }))().catch(() => undefined));
  return href && URL.parse(answer ?? "")?.origin === url.origin ? href : path;
}

/** Returns `path` with the values that are set added to its query. @internal */
export function withQuery(path: string, values: Record<string, string | null | undefined>): string {
  const query = new URLSearchParams();
  for (const [name, value] of Object.entries(values)) if (value) query.set(name, value);
  return query.size > 0 ? `${path}${path.includes("?") ? "&" : "?"}${query}` : path;
}

/**
 * Returns the URL of one of the app's sign-in pages with `query`, under the locale of the `callbackUrl` in it.
 *
 * @example
 * pageUrl(settings, settings.pages.signIn, { callbackUrl: "/de/dashboard" }); // /de/signin?callbackUrl=…
 */
export function pageUrl(settings: Settings, page: string, query: Parameters<typeof withQuery>[1]): string {
  return withQuery(inLocaleOf(settings, query.callbackUrl, page), query);
}

/** `target` as a full URL on the origin that this visitor uses. */
export function absoluteUrl({ settings, headers }: RequestContext, target: string): string {
  return URL.parse(target, publicOrigin(settings, headers))?.href ?? target;
}
