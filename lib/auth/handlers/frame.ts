// What the proxy and the built-in pages do in a Space's frame.
import type { RequestContext } from "../http/context";
import { type CookieChange, cookieChange, readCookie } from "../http/cookies";
import { escapeHtml } from "../http/responses";
import { pageUrl, safeReturnUrl } from "../http/urls";
import { HUB_SESSION_SECONDS } from "../session/cookie";

/** Returns a cookie by which later requests are known to come from the frame, if this one is loading it and lacks that. */
export function frameMarker(context: RequestContext): CookieChange[] {
  const { settings, headers } = context;
  if (settings.frame !== "signs_in" || headers.get("sec-fetch-dest") !== "iframe") return [];
  const name = `${settings.cookies.prefix}open`;
  const isNeeded = headers.get("sec-fetch-site") === "cross-site" && !readCookie(context, name);
  return isNeeded ? [cookieChange(context, name, "1", HUB_SESSION_SECONDS)] : [];
}

/**
 * Returns a built-in page, ours or Auth.js's. In a frame, each form that starts a sign-in opens a new tab, as most
 * providers refuse to be framed. The Hub's form stays in the frame if it may, and gets a link to a new tab instead.
 */
export async function fitToFrame(
  context: RequestContext,
  page: Response,
  callbackUrl?: string | null,
): Promise<Response> {
  const { settings } = context;
  const { frame, provider, pages } = settings;
  if (!frame || !page.ok) return page;
  const inTab = pageUrl(settings, pages.signIn, { callbackUrl: await safeReturnUrl(context, callbackUrl) });
  const html = (await page.text()).replace(
    /<form action="[^"]*\/(signin|callback)\/([^"/]+)"[\s\S]*?<\/form>/g,
    (form, action, id) => {
      if (frame === "signs_in" && id === provider?.id)
        return `${form}<p><a href="${escapeHtml(inTab)}" target="_blank">Or use a new tab</a></p>`;
      // A Credentials provider's form posts straight to its callback, and leaves for no other site.
      if (frame === "signs_in" && action === "callback") return form;
      return `${form.replace("<form ", '$&target="_blank" ')}<p>Opens in a new tab.</p>`;
    },
  );
  return new Response(html, page);
}
