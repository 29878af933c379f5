// The library's only imports of Next.js's server-only functions. If a Client Component imports a guard, the build
// then fails with one error, which points here.
import { workAsyncStorage } from "next/dist/server/app-render/work-async-storage.external.js";
import { cookies, headers } from "next/headers"; // Guards run on the server only. Call them in a page or an action.

import * as server from "next/server";

export const requestHeaders: typeof headers = () => headers();
export const requestCookies: typeof cookies = () => cookies();

/**
 * Tells Next.js that what follows reads the clock. With `cacheComponents` it also prerenders with a visitor's cookies,
 * for prefetches, and that has to stop here. Earlier versions of Next.js lack `io`, and so does a test's mock of the module.
 */
export async function leavePrerender(): Promise<void> {
  // The module adds 100 KB to a cold start, so it is left unloaded where the build says that the option is off.
  if (String(process.env.__NEXT_CACHE_COMPONENTS) === "false") return;
  const cache: object = await import("next/cache");
  if ("io" in cache && typeof cache.io === "function") await cache.io();
}

/** Keeps a serverless function running until `work` is done. Otherwise its host freezes it after the response. */
export function keepAliveFor(work: Promise<unknown>): void {
  const store = workAsyncStorage.getStore();
  // The Pages Router has no way to ask for this. The work goes on all the same.
  if (!store) return;
  // `after` is only the fallback, as it makes the app's own cookies() and headers() throw once the visitor has left.
  const { waitUntil = server.after } = Object(store.afterContext) as { waitUntil?: typeof server.after };
  waitUntil(work);
}
