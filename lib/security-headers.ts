// The response headers that depend on the request or on run-time settings. The fixed ones are in next.config.ts.
import { headers } from "next/headers";
import type { NextProxy } from "next/server";
import { auth } from "@/auth";
import { type AppProxy, forward, type GetSettings, publicOrigin, withoutLocale } from "./auth";
import { getConfig } from "./config";
import { FRAME_ANCESTORS, framingPolicy } from "./framing";

/**
 * The pages on which only scripts with the request's nonce may run. A prerendered page has no nonce, so a page that
 * you add here has to use request data: `await getNonce()` in it, or in its layout. One of the `locales` in auth.ts may
 * come first, as in /de/dashboard.
 */
const STRICT_PATHS = /^\/(dashboard(\/.*)?|signin|signout|denied)\/?$/;

/** Returns a proxy that runs `inner`, and adds the Content Security Policy and the headers against framing. */
export function withSecurityHeaders(inner?: NextProxy & Pick<AppProxy, "guessesLocales">): AppProxy {
  return async (request, event) => {
    const settings = await (auth as object as { settings?: GetSettings }).settings?.(
      request.headers,
      request,
    );
    // Plain `NextAuth()` has no settings, so the environment stands in for them.
    const config = settings ?? getConfig();
    const origin = publicOrigin(config, request.headers);
    const locales =
      inner?.guessesLocales && !settings?.config.locales ? undefined : (settings?.locales ?? []);
    const nonce = STRICT_PATHS.test(withoutLocale(request.nextUrl.pathname, locales))
      ? btoa(crypto.randomUUID())
      : "";
    const framing = framingPolicy(FRAME_ANCESTORS, config.inSpace ? config.issuer : undefined);
    const policy = nonce ? `${strictPolicy(nonce)}; ${framing}` : framing;
    // Next.js takes the nonce for its own scripts from the request's policy.
    request.headers.set("content-security-policy", policy);
    if (nonce) request.headers.set("x-nonce", nonce);
    else request.headers.delete("x-nonce");

    const response = await forward(request, event, inner);
    response.headers.set("content-security-policy", policy);
    if (framing.endsWith("'none'")) response.headers.set("x-frame-options", "DENY");
    if (origin.startsWith("https:")) response.headers.set("strict-transport-security", "max-age=31536000");
    return response;
  };
}

/** Returns the nonce for an inline script, or nothing on a page that needs none. The calling page is not prerendered. */
export async function getNonce(): Promise<string | undefined> {
  return (await headers()).get("x-nonce") ?? undefined;
}

// This stops injected script, and lists no hosts: styles, images, frames, fetches and forms are left alone.
function strictPolicy(nonce: string): string {
  // React's development build uses eval for its error stacks.
  const evaluation = process.env.NODE_ENV === "development" ? "'unsafe-eval'" : "'wasm-unsafe-eval'";
  return [
    `script-src 'self' 'nonce-${nonce}' 'strict-dynamic' ${evaluation}`,
    "object-src 'none'",
    "base-uri 'none'",
  ].join("; ");
}
