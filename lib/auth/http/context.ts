// The request that is being answered.
import { workAsyncStorage } from "next/dist/server/app-render/work-async-storage.external.js";
import type { NextRequest } from "next/server";
import { logOnce } from "../base/log";
import { leavePrerender, requestCookies, requestHeaders } from "../base/next";
import type { GetSettings, Settings } from "../config/settings";

/** One request, as the proxy, a page, an action or a route handler sees it. @internal */
export interface RequestContext {
  settings: Settings;
  headers: Pick<Headers, "get" | typeof Symbol.iterator>;
  jar: Pick<NextRequest["cookies"], "get" | "getAll">;
  /** Bytes of Set-Cookie headers that the response has so far. */
  cookieBytes: number;
  /** Whether this is the route to which a provider sends the browser back. */
  isCallback?: boolean;
}

/** Returns the request that the calling page, action or route handler is answering. Throws outside one. */
export async function currentContext(
  getSettings: GetSettings,
  request?: NextRequest,
): Promise<RequestContext> {
  const headers = await requestHeaders();
  const jar = await requestCookies();
  await leavePrerender();
  return { settings: await getSettings(headers, request), headers, jar, cookieBytes: 0 };
}

/** Returns which kind of the app's code is running. A Server Action counts as its page. */
export function callSite(): "proxy" | "route" | "page" {
  // Next.js has no public way to ask. It names a route handler "/api/me/route", and gives a proxy the name "/".
  const name = workAsyncStorage.getStore()?.page;
  return name === "/" ? "proxy" : name?.endsWith("/route") ? "route" : "page";
}

/** Returns an object that stands for the request. In a proxy, `headers()` is not the same object as `request.headers`. */
export function requestKey({ headers }: RequestContext): object {
  return workAsyncStorage.getStore() ?? headers;
}

/** Logs it if `callSite` is wrong in code that knows where it runs. Outside Next.js, as in a test, it has no answer. */
export function confirmCallSite(actual: "proxy" | "route"): void {
  if (!process.env.NEXT_RUNTIME || callSite() === actual) return;
  logOnce("next_changed", {
    message: `The library took a ${actual} for a ${callSite()}. It reads that from Next.js's internal workAsyncStorage, which this version of Next.js may have changed. Guards still protect your data, but may throw or fail to refresh a session. Update the library, or go back to the Next.js that worked.`,
  });
}
