// What happens to every request: it is recorded, faults are applied, and answers take the Hub's form.
import { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import type { Context, Middleware } from "koa";
import type { SeenRequest, State } from "./state";

export function matches({ path, params }: SeenRequest, pathOrGrant?: string): boolean {
  return !pathOrGrant || pathOrGrant === path || pathOrGrant === params.grant_type;
}

export function recordAndInjectFaults(state: State): Middleware {
  return async (ctx, next) => {
    const seen = { path: ctx.path, params: await readParams(ctx), headers: ctx.headers };
    if (state.requests.push(seen) > 10_000) state.requests.shift();

    const fault = state.faults.find(({ on, times }) => times !== 0 && matches(seen, on));
    if (fault?.times) fault.times -= 1;
    await fault?.before;
    if (fault?.drop) return void ctx.req.socket.destroy();
    if (fault?.status) {
      ctx.status = fault.status;
      ctx.body = fault.body ?? { error: "Injected fault" };
    } else {
      await next();
    }
    ctx.set(fault?.headers ?? {});
    await fault?.after;
  };
}

/** The places where the Hub departs from oidc-provider. */
export const hubManners: Middleware = async (ctx, next) => {
  const isToken = ctx.path === "/oauth/token";
  // Nobody has seen the Hub decode percent-encoded credentials, so assume that it does not.
  const credentials = Buffer.from(ctx.get("authorization").replace(/^basic /i, ""), "base64").toString();
  if (isToken && credentials.includes("%")) {
    ctx.status = 400;
    ctx.body = { error: "invalid_client", error_description: "Client not found, maybe it was deleted" };
    return;
  }
  await next();

  const location = URL.parse(ctx.response.get("location"));
  if (location?.searchParams.has("iss")) {
    location.searchParams.delete("iss");
    ctx.set("location", location.href);
  }
  if (!isToken) return;
  const body = ctx.body as { token_type?: string; error?: string };
  if (body.token_type) body.token_type = "bearer";
  if (body.error === "invalid_client" || body.error === "unauthorized_client") {
    body.error = "invalid_client";
    ctx.status = 400;
    ctx.remove("www-authenticate");
  }
};

async function readParams(ctx: Context): Promise<Record<string, string>> {
  if (ctx.path !== "/oauth/token") return Object.fromEntries(ctx.URL.searchParams);
  const form = await text(ctx.req);
  // oidc-provider reads the body again.
  Object.assign(ctx, { req: Readable.from([Buffer.from(form)]) });
  return Object.fromEntries(new URLSearchParams(form));
}
