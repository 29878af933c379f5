// What the proxy tells the render. It travels in request headers, as the two may be separate processes. Where the
// proxy does not run, a client can send the same headers. So only the sealed one may change who gets in.

import { requestHeaders } from "../base/next";
import { seal, unseal } from "../base/seal";
import type { Settings } from "../config/settings";
import type { RequestContext } from "./context";
import { HEADER_ROOM_BYTES } from "./responses";
import { safeReturnUrl } from "./urls";

/** The request's path and query. It is checked like any destination that a visitor names. */
export const PATH_HEADER = "x-hf-auth-path";
/**
 * Bytes of cookies that the proxy is adding to the response. The proxy leaves an incoming one, as Next.js can pass a
 * request through it twice, and the session cookie is then still not the browser's.
 */
export const COOKIE_BYTES_HEADER = "x-hf-auth-cookie-bytes";
/** Why the proxy could not refresh the token, if it had to. */
export const FAULT_HEADER = "x-hf-auth-fault";

/** Returns this request's path and query, as somewhere to come back to. It is `/` where the proxy does not run. */
export async function currentPath(): Promise<string> {
  return (await requestHeaders()).get(PATH_HEADER)?.match(/^\/(?![/\\])[!-~]*$/)?.[0] ?? "/";
}

/**
 * Returns `pageFor(returnTo)`, the URL to redirect to. A response that also carries a refreshed cookie has little
 * room left in its headers, so `returnTo` loses its query, and then all of it, until the URL fits.
 */
export async function withReturnUrl(
  context: RequestContext,
  returnTo: string | null,
  pageFor: (url?: string) => string,
): Promise<string> {
  const addedByProxy = Math.max(Number(context.headers.get(COOKIE_BYTES_HEADER)) || 0, 0);
  const room = HEADER_ROOM_BYTES - context.cookieBytes - addedByProxy;
  const url = await safeReturnUrl(context, returnTo);
  return [url, url.split("?")[0]].map(pageFor).find((page) => page.length <= room) ?? pageFor();
}

// The fault is sealed, because an outage keeps an expired session signed in, and a request that skips the proxy
// could forge the header.
export function sealFault({ secrets }: Settings, sid: string, fault: RefreshFault): Promise<string> {
  return seal(secrets, FAULT_HEADER, { sid, fault }, 60);
}

export async function receiveFault(context: RequestContext, sid: string): Promise<RefreshFault | undefined> {
  const note = await unseal(context.settings.secrets, FAULT_HEADER, context.headers.get(FAULT_HEADER));
  return note?.sid === sid ? (note.fault as RefreshFault) : undefined;
}

/** Why a token that needed refreshing was not. */
export type RefreshFault = "outage" | "refused";
