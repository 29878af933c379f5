import type { NextRequest } from "next/server";
import { getConfig, publicOrigin } from "@/lib/config";
import { log } from "@/lib/log";
import { readSessionCookie } from "@/lib/session/cookie";
import { CANCELLED_PARAM } from "@/lib/session/paths";
import { runAuthJs } from "./authjs";
import { causeOf, causeOfRedirect, messageOf } from "./causes";
import { fail, redirectTo } from "./http";
import { splitState } from "./intent";
import { startSignIn } from "./start";

export async function finishSignIn(request: NextRequest): Promise<Response> {
  const params = new URLSearchParams(request.nextUrl.searchParams);
  const { state, intent } = await splitState(params.get("state") ?? "");

  // Production's half of the redirect proxy. Auth.js's own would drop the intent, and gives up after 15 minutes.
  if (intent?.preview && getConfig().previewOrigins.length === 0) {
    return redirectTo(request, `${intent.preview}/oauth/callback/huggingface?${params}`);
  }

  const refusal = params.get("error");
  if (refusal === "access_denied" && intent && (await readSessionCookie(request.cookies))) {
    log("signin_failed", { error: refusal });
    const page = new URL(intent.returnTo, publicOrigin(request.headers));
    page.search += `${page.search && "&"}${CANCELLED_PARAM}=1`;
    return redirectTo(request, page.href);
  }
  if (refusal)
    return fail(request, causeOfRedirect(refusal), intent?.returnTo, refusal.match(/^[a-z_]{1,30}$/)?.[0]);
  // With no intent there is no telling whether this was restarted already.
  if (!intent) return fail(request, "unknown_flow");

  try {
    params.set("state", state);
    await runAuthJs(request, "GET", `callback/huggingface?${params}`);
    return redirectTo(request, intent.returnTo);
  } catch (error) {
    const cause = causeOf(error);
    // Another tab, another browser, an alias domain or a long pause. The code is dropped and the flow is run
    // again from here, which the user does not see: the Hub remembers the consent just given.
    if (cause === "unverified" && !intent.restarted) {
      return startSignIn(request, { ...intent, consent: undefined, restarted: true });
    }
    return fail(request, cause, intent.returnTo, messageOf(error));
  }
}
