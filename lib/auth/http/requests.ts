// Checks and reads the requests that reach the proxy and route handlers.
import { NextRequest } from "next/server";
import { isLoopback } from "../../huggingface";
import type { RequestContext } from "./context";
import { publicOrigin } from "./urls";

/** Whether a POST came from our own pages. Browsers always say; other clients carry no victim's cookies. */
export function isSameOrigin({ settings, headers }: RequestContext): boolean {
  const site = headers.get("sec-fetch-site");
  if (site) return site === "same-origin";
  const origin = headers.get("origin");
  return origin === null || origin === publicOrigin(settings, headers);
}

/**
 * Returns the body as text, or nothing as soon as it passes `maxBytes`. Route handlers have no limit of their own.
 * @internal
 */
export async function readBody(request: Request, maxBytes: number): Promise<string | undefined> {
  const reader = request.body?.getReader();
  const chunks: Uint8Array[] = [];
  let size = 0;
  for (let part = await reader?.read(); part?.value; part = await reader?.read()) {
    size += part.value.length;
    if (size > maxBytes) return undefined;
    chunks.push(part.value);
  }
  return Buffer.concat(chunks).toString();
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
