import type { Middleware } from "koa";
import { errorPage } from "./pages";
import type { State } from "./state";

/** Makes oidc-provider answer as the Hub does, where the two differ. */
export function hubManners(state: State): Middleware {
  return async (ctx, next) => {
    if (state.ssoRedirect && ctx.method === "GET" && ctx.path === "/oauth/authorize") {
      ctx.status = 303;
      return ctx.redirect(state.ssoRedirect);
    }
    const isToken = ctx.path === "/oauth/token";
    // Nobody has seen the Hub decode percent-encoded credentials, so assume that it does not.
    const credentials = Buffer.from(ctx.get("authorization").replace(/^basic /i, ""), "base64").toString();
    if (isToken && credentials.includes("%")) {
      ctx.status = 400;
      ctx.body = { error: "invalid_client", error_description: "Client not found, maybe it was deleted" };
      return;
    }
    await next();

    // In a frame, a browser sends no Lax cookie on the way from the app. Safari refuses `secure` on http, so tabs stay Lax.
    if (ctx.get("sec-fetch-dest") === "iframe") {
      const cookies = [ctx.res.getHeader("set-cookie") ?? []].flat().map(String);
      ctx.set(
        "set-cookie",
        cookies.map((cookie) => `${cookie.replace(/; samesite=\w+/i, "")}; samesite=none; secure`),
      );
    }

    const location = URL.parse(ctx.response.get("location"));
    if (state.refusesScopesOnPage && location?.searchParams.get("error") === "invalid_scope") {
      ctx.remove("location");
      ctx.status = 400;
      ctx.body = errorPage("This app may not ask for that scope.");
      return;
    }
    if (!state.sendsIss && location?.searchParams.has("iss")) {
      location.searchParams.delete("iss");
      ctx.set("location", location.href);
    }
    if (!isToken) return;
    const body = ctx.body as { token_type?: string; scope?: string; error?: string };
    if (body.token_type) body.token_type = "bearer";
    if (state.omitsScope) delete body.scope;
    if (body.error === "invalid_client" || body.error === "unauthorized_client") {
      body.error = "invalid_client";
      ctx.status = 400;
      ctx.remove("www-authenticate");
    }
  };
}
