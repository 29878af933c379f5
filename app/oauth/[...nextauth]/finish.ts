import type { NextRequest } from "next/server";
import { getConfig, publicOrigin } from "@/lib/config";
import { log } from "@/lib/log";
import { readSessionCookie } from "@/lib/session/cookie";
import { CANCELLED_PARAM } from "@/lib/session/paths";
import { runAuthJs } from "./authjs";
import { causeOf, causeOfRedirect, messageOf } from "./causes";
import { fail, redirectTo } from "./http";
import { startSignIn } from "./start";
import { type Intent, openState, spendState } from "./state";

export async function finishSignIn(request: NextRequest): Promise<Response> {
  const params = new URLSearchParams(request.nextUrl.searchParams);
  const state = params.get("state") ?? "";
  const intent = await openState(state);

  // The redirect proxy: the Hub knows production alone, which passes a preview's callback on.
  if (intent?.preview && getConfig().previewOrigins.length === 0) {
    return redirectTo(request, `${intent.preview}/oauth/callback/huggingface?${params}`);
  }
  const refusal = params.get("error");
  if (refusal) return refused(request, refusal, intent);
  // With no intent there is no telling whether this was restarted already.
  if (!intent) return fail(request, "unknown_flow");
  if (!(await spendState(state))) return restartOnce(request, intent);

  try {
    // The state is checked, and Auth.js expects none.
    params.delete("state");
    await runAuthJs(request, "GET", `callback/huggingface?${params}`);
    return redirectTo(request, intent.returnTo);
  } catch (error) {
    const cause = causeOf(error);
    if (cause === "unverified") return restartOnce(request, intent);
    return fail(request, cause, intent.returnTo, messageOf(error));
  }
}

// Another tab, another browser, an alias domain or a long pause. The code is dropped and the flow is run
// again from here, which the user does not see: the Hub remembers the consent just given.
async function restartOnce(request: Request, intent: Intent): Promise<Response> {
  if (intent.restarted) return fail(request, "unverified", intent.returnTo);
  return startSignIn(request, { ...intent, consent: undefined, restarted: true });
}

async function refused(request: NextRequest, error: string, intent?: Intent): Promise<Response> {
  if (error === "access_denied" && intent && (await readSessionCookie(request.cookies))) {
    log("signin_failed", { error });
    const page = new URL(intent.returnTo, publicOrigin(request.headers));
    page.search += `${page.search && "&"}${CANCELLED_PARAM}=1`;
    return redirectTo(request, page.href);
  }
  return fail(request, causeOfRedirect(error), intent?.returnTo, error.match(/^[a-z_]{1,30}$/)?.[0]);
}
