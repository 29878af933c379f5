// A Space runs in a frame on the Hub. Our cookies are third-party there and browsers drop them, so sign-in needs a tab
// of its own.
import type { RequestContext } from "../http/context";
import { findSession } from "../session/cookie";

/** Returns a built-in page, ours or Auth.js's. In a frame where nobody is signed in, its forms and links open a new tab. */
export async function leavingFrame(context: RequestContext, page: Response): Promise<Response> {
  const isFramed = context.settings.inSpace && context.headers.get("sec-fetch-dest") !== "document";
  if (!isFramed || !page.ok || (await findSession(context)).session) return page;
  const html = (await page.text())
    .replace(/<(form|a) /g, '$&target="_blank" ')
    .replace(/^[\s\S]*<\/(form|a)>/, "$&<p>Opens in a new tab.</p>");
  return new Response(html, page);
}
