// The library's own responses.
import { NextResponse } from "next/server";
import type { RequestContext } from "./context";
import { absoluteUrl } from "./urls";

/** Marks a response as one visitor's own. */
export const NO_STORE = { "cache-control": "private, no-store" };

/** The directives that `NO_STORE` takes the place of. */
const REPLACED = /^(public|private|no-store|max-age|s-maxage|stale-[\w-]+|immutable|)(=.*)?$/i;

/** Marks a response as one visitor's own. Its other directives stay, such as a stream's `no-transform`. */
export function markPrivate(headers: Headers): void {
  const own = (headers.get("cache-control") ?? "").split(",").map((directive) => directive.trim());
  const kept = own.filter((directive) => !REPLACED.test(directive));
  headers.set("cache-control", [NO_STORE["cache-control"], ...kept].join(", "));
}

/** What cookies and a redirect's URL may take of nginx's 4 KB for headers. A page's other headers need the rest. */
export const HEADER_ROOM_BYTES = 3250;

/** Sends the browser to `target`. */
export function redirectTo(context: RequestContext, target: string): Response {
  const url = absoluteUrl(context, target);
  // `next-auth/react` asks for the destination as JSON.
  if (context.headers.get("x-auth-return-redirect")) return Response.json({ url }, { headers: NO_STORE });
  // A redirect has fewer other headers than a page, so it has a little more room.
  const room = HEADER_ROOM_BYTES + 300 - context.cookieBytes;
  if (url.length <= room || room < 0) {
    return new Response(null, { status: 303, headers: { ...NO_STORE, location: url } });
  }
  // The URL would take the headers past the limit, so it goes in the body.
  return continuePage(context, url);
}

/** A page that at once goes on to `url`. */
export function continuePage(context: RequestContext, url: string): Response {
  const href = escapeHtml(url);
  return htmlPage(
    context,
    "Continue",
    `<meta http-equiv="refresh" content="0;url=${href}"><a href="${href}">Continue</a>`,
  );
}

/**
 * Logs an error of the app's as Next.js would, and returns the 500 that stands for it. Next.js drops the cookies of
 * a handler that throws, and after a refresh the new cookie is the only place where the refresh token lives.
 */
export function errorResponse(error: unknown): NextResponse {
  console.error(error);
  return new NextResponse(null, { status: 500, headers: NO_STORE });
}

/** A plain page of our own. Whatever is in `body` must be escaped already. */
export function htmlPage({ settings }: RequestContext, title: string, body: string): Response {
  const style = "color-scheme:light dark;font:1rem/1.5 system-ui";
  return new Response(
    `<!doctype html><html lang="en" style="${style}"><meta name="viewport" content="width=device-width"><title>${escapeHtml(title)}</title><main style="max-width:28rem;margin:4rem auto;padding:1rem">${body}</main>`,
    {
      headers: {
        ...NO_STORE,
        "content-type": "text/html; charset=utf-8",
        "content-security-policy": `script-src 'none'; frame-ancestors ${settings.inSpace ? settings.issuer : "'none'"}`,
      },
    },
  );
}

export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
