// Checks and reads the requests that reach the proxy and route handlers.
import { NextRequest } from "next/server";
import { isLoopback, isSentFrom } from "../../huggingface";
import type { RequestContext } from "./context";
import { publicOrigin } from "./urls";

/** Whether a POST came from our own pages. */
export function isSameOrigin({ settings, headers }: RequestContext): boolean {
  return isSentFrom(publicOrigin(settings, headers), headers);
}

/** Whether the browser is loading a page with GET, in a tab or a frame. It sends Origin with any other method. */
export function isPageLoad({ headers }: RequestContext): boolean {
  const isLoad = /^(document|iframe)$/.test(headers.get("sec-fetch-dest") ?? "");
  return isLoad && Boolean(headers.get("sec-fetch-site")) && !headers.get("origin");
}

/**
 * Whether another site may have caused a request to a Space whose cookie is `SameSite=None`. Every Space on the Hub shares
 * one cookie partition, so the browser sends that cookie for any of them. Under `Lax` it would not, and we ignore it.
 */
export function isFromOtherSite(context: RequestContext): boolean {
  const { settings, headers } = context;
  if (!settings.inSpace || settings.cookies.options.sameSite !== "none") return false;
  const site = headers.get("sec-fetch-site");
  if (site === "same-origin" || site === "none") return false;
  if (!isPageLoad(context)) return true;
  if (context.isCallback || headers.get("sec-fetch-dest") === "document") return false;
  // Another Space can put us in a frame too. It can withhold the Referer, but cannot give the Hub's or ours.
  const from = URL.parse(headers.get("referer") ?? "")?.origin;
  return from !== settings.issuer && from !== settings.origin;
}

/** Returns the request under the URL that visitors use. Behind a reverse proxy, Next.js gives it its own host. */
export function withPublicUrl(context: RequestContext, request: NextRequest): NextRequest {
  const { settings, headers } = context;
  const origin = publicOrigin(settings, headers);
  const { nextUrl } = request;
  // Vercel passes on the domain that was asked for, which may be an alias or a tenant's.
  if (!origin || nextUrl.origin === origin || (settings.onVercel && !isLoopback(request.url))) return request;
  const { pathname, search } = new URL(request.url);
  return new NextRequest(origin + pathname + search, request);
}
