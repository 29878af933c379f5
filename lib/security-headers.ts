import type { NextProxy } from "next/server";
import { getConfig, publicOrigin } from "./config";
import { type AppProxy, forward } from "./session/forward";

/** A proxy that adds the headers which depend on settings. The fixed ones are in next.config.ts. */
export function withSecurityHeaders(inner?: NextProxy): AppProxy {
  return async (request, event) => {
    const origin = publicOrigin(request.headers);
    const policy = contentSecurityPolicy(btoa(crypto.randomUUID()), origin);
    // Next.js takes the nonce for its own scripts from the request.
    request.headers.set("content-security-policy", policy);
    // It also refuses a Server Action whose Origin differs from the host that a reverse proxy reports.
    if (origin && request.headers.get("origin") === origin) {
      request.headers.set("x-forwarded-host", new URL(origin).host);
    }

    const response = await forward(request, event, inner);
    response.headers.set("content-security-policy", policy);
    if (!getConfig().inSpace) response.headers.set("x-frame-options", "DENY");
    if (origin.startsWith("https:")) response.headers.set("strict-transport-security", "max-age=31536000");
    return response;
  };
}

function contentSecurityPolicy(nonce: string, visited: string): string {
  const { development, issuer, origin, inSpace } = getConfig();
  return [
    "default-src 'self'",
    `script-src 'self' 'nonce-${nonce}' 'strict-dynamic'${development ? " 'unsafe-eval'" : ""}`,
    `style-src 'self' ${development ? "'unsafe-inline'" : `'nonce-${nonce}'`}`,
    // Avatars come from several hosts.
    `img-src 'self' data: https: ${issuer}`,
    // This governs every redirect after a form too: to the Hub, and from there to our callback.
    `form-action 'self' ${[...new Set([issuer, origin, visited])].join(" ")}`,
    `frame-ancestors ${inSpace ? issuer : "'none'"}`,
    "base-uri 'none'",
    "object-src 'none'",
  ].join("; ");
}
