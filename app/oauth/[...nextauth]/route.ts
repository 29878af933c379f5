import { cookies } from "next/headers";
import type { NextRequest } from "next/server";
import { getConfig, publicOrigin } from "@/lib/config";
import { checkProfile, peekUser } from "@/lib/session";
import { readSessionCookie } from "@/lib/session/cookie";
import { SIGN_IN_PAGE, safeReturnPath, withQuery } from "@/lib/session/paths";
import { isSameOrigin } from "@/lib/session/same-origin";
import { askAuthJs, runAuthJs } from "./authjs";
import { finishSignIn } from "./finish";
import { fail, NO_STORE, readForm, redirectTo } from "./http";
import { readIntent, startSignIn } from "./start";

async function handle(request: NextRequest): Promise<Response> {
  if (!getConfig().ready) return redirectTo(request, SIGN_IN_PAGE);
  const action = request.nextUrl.pathname.slice("/oauth/".length);
  // This stands in for Auth.js's CSRF cookie, which a framed Space cannot set.
  if (request.method === "POST" && !isSameOrigin(request.headers)) return fail(request, "cross_site");

  switch (`${request.method} ${action}`) {
    case "POST signin/huggingface":
      return startSignIn(request, await readIntent(request));
    case "GET callback/huggingface":
      return finishSignIn(request);
    case "POST signout":
      return signOut(request);
    case "GET session":
      return Response.json(await publicSession(), { headers: NO_STORE });
    case "GET csrf":
    case "GET providers":
      return askAuthJs(request, action);
    case "GET signout":
      return redirectTo(request, "/signout");
    case "GET signin":
    case "GET signin/huggingface":
    case "GET error":
      return redirectTo(
        request,
        withQuery(SIGN_IN_PAGE, { callbackUrl: request.nextUrl.searchParams.get("callbackUrl") }),
      );
    default:
      return Response.json({ error: "not_found" }, { status: 404 });
  }
}

async function signOut(request: NextRequest): Promise<Response> {
  const form = await readForm(request);
  await runAuthJs(request, "POST", "signout");
  return redirectTo(request, safeReturnPath(form.get("callbackUrl"), publicOrigin(request.headers), "/"));
}

// Auth.js's own answer rewrites the cookie on every read, which can undo a refresh or a sign-out.
async function publicSession(): Promise<object | null> {
  const check = await checkProfile();
  const user = check.ok || check.reason === "hub_unreachable" ? await peekUser() : undefined;
  const session = await readSessionCookie(await cookies());
  return user && session ? { user, expires: new Date(session.exp * 1000) } : null;
}

export { handle as GET, handle as POST };
