// The routes under Auth.js's base path.
import type { NextRequest } from "next/server";
import { isObject, readBody } from "../../huggingface";
import { checkRequest, publicSession } from "../access/authorize";
import { outageIn } from "../access/denial";
import { asRoute } from "../access/route";
import { confirmCallSite, type RequestContext } from "../http/context";
import { isSameOrigin } from "../http/requests";
import { NO_STORE, redirectTo } from "../http/responses";
import { pageUrl, withQuery } from "../http/urls";
import { askAuthJs } from "../sign-in/authjs";
import { hasTransaction } from "../sign-in/authjs-config";
import { currentGuestPage, failurePage, needsBuiltInPage } from "../sign-in/failures";
import { finishSignIn } from "../sign-in/finish";
import { parseSignInRequest } from "../sign-in/request";
import { startSignIn } from "../sign-in/start";
import { endSession, updateSession } from "./actions";
import { errorPage } from "./error-page";
import { fitToFrame } from "./frame";
import { providerFailurePage, runProviderStep } from "./sign-in";

const MAX_BODY_BYTES = 64_000;

export async function handleAuthRoute(context: RequestContext, request: NextRequest): Promise<Response> {
  confirmCallSite("route");
  const { basePath, pages, config, providers, ready } = context.settings;
  const { method, nextUrl } = request;
  const { pathname, searchParams: query } = nextUrl;
  if (!pathname.startsWith(`${basePath}/`)) {
    throw new Error(
      `createAuth(): its handlers were called outside basePath, ${basePath}. Set basePath to where their route is.`,
    );
  }
  const route = pathname.slice(basePath.length + 1).replace(/\/$/, "");
  const [action, providerId] = route.split("/");
  const provider = providers.find(({ id }) => id === providerId);
  context.isCallback = action === "callback";
  const go = (url: string): Response => redirectTo(context, url);
  const passOn = {
    callbackUrl: query.get("callbackUrl"),
    error: query.get("error"),
    detail: query.get("detail"),
  };

  if (route === "error") {
    const isGuest = await currentGuestPage(context);
    const hasOwnPage =
      config.pages?.signIn && !query.has("reason") && !needsBuiltInPage(passOn.error) && !isGuest;
    return hasOwnPage
      ? go(pageUrl(context.settings, pages.error, passOn))
      : errorPage(context, Object.fromEntries(query));
  }
  if (!ready && route !== "session") return go(pages.signInError);

  // This check stands in for Auth.js's CSRF cookie, which a framed Space cannot set. An OAuth provider may post its
  // callback from its own site, and `state` protects that.
  const mayBeForeign = action === "callback" && (provider?.type === "oauth" || provider?.type === "oidc");
  const isPost = method === "POST";
  if (isPost && !mayBeForeign && !isSameOrigin(context)) return go(await failurePage(context, "cross_site"));
  const body = isPost ? await readBody(request, MAX_BODY_BYTES) : undefined;
  if (isPost && body === undefined) return Response.json({ error: "too_large" }, { status: 413 });
  const form = new URLSearchParams(body);

  if (provider && hasTransaction(context.settings, provider)) {
    if (action === "signin" && isPost)
      return go(await startSignIn(context, provider, parseSignInRequest(form, query)));
    if (action === "callback") return go(await finishSignIn(context, provider, query));
  }
  if (route === "signout" && isPost)
    return go(await endSession(context, form.get("callbackUrl") ?? passOn.callbackUrl));
  if (route === "session")
    return isPost ? postSession(context, body) : asRoute(context, request, () => getSession(context));
  if (action === "signin" && !isPost && (providerId || config.pages?.signIn))
    return go(pageUrl(context.settings, pages.signIn, passOn));

  // Auth.js takes a destination from the form before one from the query, and without either would go to "/".
  const beginsSignIn = isPost && !mayBeForeign && !query.has("callbackUrl");
  const call = {
    method,
    path: withQuery(route + nextUrl.search, { callbackUrl: beginsSignIn ? config.pages?.home : undefined }),
    body,
    contentType: request.headers.get("content-type") ?? undefined,
  };
  if (provider && (action === "signin" || action === "callback")) {
    const explain = (error: unknown): Promise<string> => providerFailurePage(context, call, error);
    return go(await runProviderStep(context, call).catch(explain));
  }
  if (isPost || !["csrf", "providers", "signin", "signout", "verify-request"].includes(action ?? "")) {
    return Response.json({ error: "not_found" }, { status: 404 });
  }
  return asRoute(context, request, async () => {
    const response = await askAuthJs(context, call);
    return action === "signin" ? fitToFrame(context, response, passOn.callbackUrl) : response;
  });
}

async function getSession(context: RequestContext): Promise<Response> {
  // Asking for the profile is how a revocation is noticed.
  const check = await checkRequest(context, { profile: true });
  // In an outage, null does not mean signed out. This header lets a caller tell the two apart.
  const headers = !check.ok && outageIn(check) ? { "retry-after": "5" } : undefined;
  return Response.json(await publicSession(context), { headers });
}

async function postSession(context: RequestContext, body: string | undefined): Promise<Response> {
  const update: unknown = await new Response(body).json().catch(() => undefined);
  if (!isObject(update)) return Response.json(null, { status: 400, headers: NO_STORE });
  return Response.json(await updateSession(context, update.data), { headers: NO_STORE });
}
