import { unescape as decode } from "node:querystring";
import type { Context, Middleware } from "koa";
import { ApiError, type Hub } from "./callers";

/** The named groups of a route's pattern, percent-decoded. */
export type Params = Partial<Record<string, string>>;
export type Route = [RegExp, (hub: Hub, ctx: Context, params: Params) => void | Promise<void>];

const LEFT_TO_OIDC_PROVIDER =
  /^(GET \/oauth\/(authorize(\/[^/]+)?|jwks)|POST \/(oauth\/token|session\/end\/confirm))$/;

/** Runs the route for a request, and answers an `ApiError` or a missing route in the Hub's error shape. */
export function router(hub: Hub, routes: Route[]): Middleware {
  return async (ctx, next) => {
    const request = `${ctx.method === "HEAD" ? "GET" : ctx.method} ${ctx.path}`;
    if (LEFT_TO_OIDC_PROVIDER.test(request)) return next();
    try {
      const [pattern, handler] = routes.find(([pattern]) => pattern.test(request)) ?? lacks(ctx);
      const groups = Object.entries(pattern.exec(request)?.groups ?? {});
      await handler(
        hub,
        ctx,
        Object.fromEntries(groups.map(([name, value]) => [name, value && decode(value)])),
      );
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      ctx.status = error.status;
      ctx.set("x-error-message", error.message.replace(/[^ -~]/g, "?"));
      if (error.code) ctx.set("x-error-code", error.code);
      ctx.body = { error: error.message };
    }
  };
}

function lacks({ method, path }: Context): never {
  throw new ApiError(404, `The sandbox lacks ${method} ${path}. Try this call on the Hub, or mock it.`);
}
