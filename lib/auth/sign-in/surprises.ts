// Tells the next page what a sign-in that succeeded did not do as expected. This goes in a cookie, and not in the URL,
// so that the destination stays as it was given, and a reload or a shared link does not repeat the notice.
import { hasScope, type Scope } from "../../huggingface";
import { FRAME_OPTIONS } from "../config/frame";
import type { RequestContext } from "../http/context";
import { setCookies } from "../http/cookies";

/**
 * A cookie that the page's script can read, and should then remove. It holds a query string: `withheld` lists the scopes
 * that were asked for and not granted, and `switched=1` says that another Hub account was signed in until now.
 */
export const NOTICE_COOKIE = "hf-auth.notice";
const NOTICE_SECONDS = 30;

interface Outcome {
  asked: readonly Scope[];
  granted: readonly Scope[];
  switched?: boolean;
}

export async function noteSurprises(
  context: RequestContext,
  { asked, granted, switched }: Outcome,
): Promise<void> {
  // The sign-in itself shows that `openid` was granted, whether or not the Hub names it.
  const withheld = asked.filter((scope) => scope !== "openid" && !hasScope(granted, scope)).join(" ");
  const value = String(
    new URLSearchParams({ ...(withheld && { withheld }), ...(switched && { switched: "1" }) }),
  );
  if (!value && !context.jar.get(NOTICE_COOKIE)) return;
  const { cookies, frame } = context.settings;
  const site =
    frame === "signs_in" ? FRAME_OPTIONS : ({ sameSite: "lax", secure: cookies.options.secure } as const);
  const options = { path: "/", maxAge: NOTICE_SECONDS, ...site };
  await setCookies(context, [{ name: NOTICE_COOKIE, value, options }]);
}
