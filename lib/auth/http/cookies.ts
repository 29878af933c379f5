// Reads a request's cookies, and sets a response's.
import type { NextResponse } from "next/server";
import { requestCookies } from "../base/next";
import type { CookieOptions } from "../config/cookie-names";
import type { RequestContext } from "./context";
import { isFromOtherSite } from "./requests";

/** A change to one cookie. An empty value removes it. */
export interface CookieChange {
  name: string;
  value: string;
  options: CookieOptions;
}

export function readCookie({ jar }: RequestContext, name: string): string | undefined {
  return jar.get(name)?.value || undefined;
}

/** Sets a cookie for `seconds`, with the session cookie's options. */
export function cookieChange(
  { settings }: RequestContext,
  name: string,
  value: string,
  seconds: number,
): CookieChange {
  const { options, session } = settings.cookies;
  // Our other cookies are read in the Hub's callback. That comes from another site, and so without Strict cookies.
  const isStrict = options.sameSite === "strict" || options.sameSite === true;
  const sameSite = isStrict && !name.startsWith(session) ? "lax" : options.sameSite;
  return { name, value, options: { ...options, sameSite, maxAge: seconds } };
}

export function cookieRemoval(context: RequestContext, name: string): CookieChange {
  return cookieChange(context, name, "", 0);
}

/** Adds the changes to the response of the current action or route handler, or to the proxy's. */
export async function setCookies(
  context: RequestContext,
  changes: CookieChange[],
  proxyResponse?: NextResponse,
): Promise<void> {
  // Under Lax a browser would drop these. Otherwise another Space could start a sign-in for the user, or end theirs.
  if (isFromOtherSite(context)) return;
  const jar = proxyResponse?.cookies ?? (await requestCookies());
  for (const { name, value, options } of changes) {
    // Next.js merges cookies badly if they have a Max-Age. It drops one of 0. And when a page redirects, it works out
    // the date of the proxy's cookie again, and sends that cookie twice if a second has passed. So those get a date.
    const expires = new Date(value ? Date.now() + (options.maxAge ?? 0) * 1000 : 0);
    jar.set(name, value, value && !proxyResponse ? options : { ...options, maxAge: undefined, expires });
  }
  context.cookieBytes += cookieBytes(changes);
}

/** The most that the changes add to a response's headers, with their attributes. */
export function cookieBytes(changes: CookieChange[]): number {
  return changes.reduce(
    (sum, { name, value, options }) =>
      sum + name.length + encodeURIComponent(value).length + (options.partitioned ? 130 : 115),
    0,
  );
}

/** True in an action or a route handler, and false in a render. Next.js tells only by refusing a write. */
export function canSetCookies(context: RequestContext): Promise<boolean> {
  const probe = cookieRemoval(context, `${context.settings.cookies.prefix}probe`);
  return setCookies(context, [probe]).then(
    () => true,
    () => false,
  );
}
