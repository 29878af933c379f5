import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import type { Context, Middleware } from "koa";
import type { AccountName } from "./accounts";
import { ApiError, type Hub } from "./callers";
import { addTokenExchange } from "./exchange";
import { avatar, discovery, userinfo, whoami } from "./identity";
import { chatCompletion } from "./inference";
import { home, interaction } from "./interactions";
import { createProvider } from "./provider";
import { listRepos } from "./repos";
import { createState, type SeenRequest, type State } from "./state";
import { hubManners, matches, recordAndInjectFaults } from "./wire";

const ROUTES: [RegExp, (hub: Hub, ctx: Context) => void | Promise<void>][] = [
  [/^\/$/, home],
  [/^\/\.well-known\/(openid-configuration|oauth-authorization-server)$/, discovery],
  [/^\/interaction\//, interaction],
  [/^\/oauth\/userinfo$/, userinfo],
  [/^\/api\/whoami-v2$/, whoami],
  [/^\/api\/(models|datasets|spaces)$/, listRepos],
  [/^\/v1\/chat\/completions$/, chatCompletion],
  [/^\/avatars\//, avatar],
];

export interface Sandbox {
  url: string;
  /** Change it freely: roles, faults, token lifetime and so on take effect at once. */
  state: State;
  /** The requests seen so far for a path or a grant type. */
  seen(pathOrGrant?: string): SeenRequest[];
  /** Disconnects every app from an account, as its owner can in the Hub's settings. */
  revoke(name: AccountName): Promise<void>;
  reset(): void;
  stop(): void;
}

/** Starts a stand-in for the Hub on loopback. */
export async function startSandbox(
  options: { port?: number; redirectUris?: string[] } = {},
): Promise<Sandbox> {
  const server = createServer().listen(options.port ?? 0, "127.0.0.1");
  await once(server, "listening");
  // Not "localhost": the app is there, and cookies should be as separate as they are from the real Hub.
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const state = createState();
  const provider = createProvider(url, state, options.redirectUris ?? []);
  addTokenExchange({ provider, state });
  for (const middleware of [recordAndInjectFaults(state), hubManners, route({ provider, state })]) {
    provider.use(middleware);
  }
  provider.on("server_error", (_, error) => console.error(error));
  // A client that hangs up mid-stream is no fault.
  provider.silent = true;
  server.on("request", provider.callback());

  return {
    url,
    state,
    seen: (pathOrGrant) => state.requests.filter((request) => matches(request, pathOrGrant)),
    async revoke(name) {
      for (const [key, { grantIds }] of state.consents) {
        if (!key.startsWith(state.accounts[name].id)) continue;
        state.consents.delete(key);
        for (const id of grantIds) await (await provider.Grant.find(id))?.destroy();
      }
    },
    reset: () => void Object.assign(state, createState()),
    stop: () => server.close().closeAllConnections(),
  };
}

function route(hub: Hub): Middleware {
  return async (ctx, next) => {
    const handler = ROUTES.find(([pattern]) => pattern.test(ctx.path))?.[1];
    if (!handler) return next();
    try {
      await handler(hub, ctx);
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      ctx.status = error.status;
      ctx.set("x-error-message", encodeURI(error.message).replaceAll("%20", " "));
      ctx.body = { error: error.message };
    }
  };
}
