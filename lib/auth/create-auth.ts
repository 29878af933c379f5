// The place to start reading. Each folder imports only those above it in this list, which biome.json enforces.
//
//   base/       The log, encryption and process-wide values
//   store/      Shared state, in Redis or memory
//   config/     Settings, from options and the environment
//   http/       The request, URLs, cookies and responses
//   session/    Reading, refreshing and revoking the cookie
//   access/     Who may do what, and the guards
//   files/      A repo's files for the browser
//   sign-in/    The trip to a provider and back
//   handlers/   The routes, the proxy and the built-in page
//   compat/     Lets plain NextAuth() share its cookie with the guards
import { redirect } from "next/navigation";
import { connection, type NextRequest } from "next/server";
import type { NextAuthResult } from "next-auth";
import { cimdResponse } from "../huggingface";
import { outageOf, publicSession } from "./access/authorize";
import { createGuards, type Guards } from "./access/guards";
import { asRoute } from "./access/route";
import { assertNextVersion } from "./base/next-version";
import { wiring } from "./base/wiring";
import type { AuthConfigSource } from "./config/options";
import { type GetSettings, settingsOf } from "./config/settings";
import type { HubFilesOptions } from "./files/serve";
import { endSession, updateSession } from "./handlers/actions";
import {
  type AppProxy,
  type AuthedRequest,
  createProxy,
  type InnerProxy,
  type ProxyOptions,
} from "./handlers/proxy";
import { currentContext } from "./http/context";
import { withPublicUrl } from "./http/requests";
import { NO_STORE } from "./http/responses";
import { absoluteUrl } from "./http/urls";
import type { PublicSession } from "./session/callbacks";

type RouteContext = { params: Promise<unknown> };
type AuthedHandler<Context> = (request: AuthedRequest, context: Context) => Response | Promise<Response>;

/** What `createAuth` returns. */
export interface AuthResult extends Guards {
  /** The `GET` and `POST` of Auth.js's route. They throw if that route is not under `basePath`. */
  handlers: NextAuthResult["handlers"];
  auth: {
    /**
     * Returns the session of whoever is signed in, by any provider, or null. A Hub user has one exactly when
     * `checkUser` passes. It holds no token.
     *
     * @example
     * const session = await auth();
     */
    (): Promise<PublicSession | null>;
    /**
     * Wraps a route handler, which finds the session in `request.auth`. It answers 401 or 403 if the `authorized`
     * callback refuses. As a proxy it throws: use `withSession`.
     */
    <Context = RouteContext>(
      handler: AuthedHandler<Context>,
    ): (request: NextRequest, context: Context) => Promise<Response>;
    /** Returns the settings in force, secrets included. Pass the request's headers if the app relies on `trustHost`. */
    settings: GetSettings;
    /** What `createAuth` was given. */
    config: AuthConfigSource;
  };
  /**
   * Signs in from an action or route handler, as in Auth.js: it redirects, or returns the URL with `redirect: false`.
   * For the Hub, `scope` and `orgIds` ask for more than the user has granted, and a failure leads to the sign-in
   * page. With `offline`, the grant goes to the `vault` and the session stays as it is. For a Credentials provider a failure throws an `AuthError`.
   *
   * @example
   * await signIn("huggingface", { redirectTo: "/jobs" }, { scope: "jobs" });
   */
  signIn: NextAuthResult["signIn"];
  /** Signs out, also any copy of the cookie, and redirects. With `redirect: false` it returns `{ redirect }`. */
  signOut: NextAuthResult["signOut"];
  /** Passes data to the `jwt` callback, with `trigger: "update"`. Returns the new session, or null if there is none. */
  unstable_update: NextAuthResult["unstable_update"];
  /** The `GET` of `/.well-known/oauth-cimd`. It answers 503 while the app's origin is unknown. */
  cimd: (request: NextRequest) => Promise<Response>;
  /**
   * Returns the proxy. It refreshes the Hub's token, runs the `authorized` callback, and then `inner`. It skips
   * Auth.js's own routes, and answers 413 to a body that Next.js would cut short.
   *
   * @example
   * export default withSession();
   */
  withSession: (inner?: InnerProxy, options?: ProxyOptions) => AppProxy;
  /**
   * Returns the handlers of a catch-all route that streams repos' files to the browser, with the user's token. Below the
   * route comes the Hub's own path, as in `/api/hub/datasets/acme/clips/resolve/main/intro.mp4`. A failure is a status
   * with `{ error, message }`. Throws a `TypeError` without `allow`.
   *
   * @example
   * export const { GET, HEAD } = hubFiles({ allow: ({ repo }) => repo.startsWith("acme/") });
   */
  hubFiles: <Anonymous extends boolean = false>(
    options: HubFilesOptions<Anonymous>,
  ) => Record<"GET" | "HEAD", (request: NextRequest, context: RouteContext) => Promise<Response>>;
}

/**
 * Takes the place of `NextAuth()`, and adds token refresh, guards and the CIMD document.
 * Throws a `TypeError` that names the alternative for what it cannot support, such as database sessions.
 *
 * Do not run it beside a login of your own: its cookie outlives that login, so the browser's next user would get this
 * one's Hub token. Use `createConnection` there.
 *
 * @example
 * export const { handlers, auth, signIn, signOut, cimd, withSession, requireUser } = createAuth({
 *   providers: [HuggingFace({ scopes: ["profile", "read-repos"] }), GitHub],
 * });
 */
export function createAuth(config: AuthConfigSource): AuthResult {
  assertNextVersion();
  const getSettings = settingsOf(config);
  wiring.isCreateAuth = true;
  // Sign-in is loaded on first use, as the proxy and the pages start cold and do not need it.
  const handle = async (request: NextRequest): Promise<Response> =>
    (await import("./handlers/routes")).handleAuthRoute(await currentContext(getSettings, request), request);

  function auth(handler?: unknown): unknown {
    if (handler === undefined) return currentContext(getSettings).then(publicSession);
    if (typeof handler !== "function") throw unsupportedUseOfAuth();
    return async (request: NextRequest, routeContext: object | undefined): Promise<Response> => {
      if (routeContext && "waitUntil" in routeContext) throw unsupportedUseOfAuth();
      const context = await currentContext(getSettings, request);
      return asRoute(context, request, async () => {
        const session = await publicSession(context);
        const authed = Object.assign(withPublicUrl(context, request), { auth: session });
        const { authorized = () => true } = context.settings.config.callbacks ?? {};
        const verdict = await authorized({ request: authed, auth: session });
        if (verdict instanceof Response) return verdict;
        if (verdict) return handler(authed, routeContext);
        if (session) return Response.json({ error: "not_authorized" }, { status: 403 });
        const outage = await outageOf(context);
        return Response.json({ error: outage ?? "signed_out" }, { status: outage ? 503 : 401 });
      });
    };
  }

  const guards = createGuards(getSettings);
  return {
    ...guards,
    handlers: { GET: handle, POST: handle },
    auth: Object.assign(auth, { settings: getSettings, config }) as AuthResult["auth"],
    async signIn(providerId, options = {}, params) {
      const context = await currentContext(getSettings);
      const {
        redirect: go = true,
        redirectTo,
        ...fields
      } = options instanceof FormData ? Object.fromEntries(options) : options;
      const callbackUrl = String(redirectTo ?? context.headers.get("referer") ?? context.settings.pages.home);
      const form = new URLSearchParams({ ...fields, callbackUrl });
      // A form may have a checkbox for each scope.
      if (options instanceof FormData && options.has("scope"))
        form.set("scope", options.getAll("scope").join(" "));
      const { beginSignIn } = await import("./handlers/sign-in");
      const target = await beginSignIn(context, providerId, form, new URLSearchParams(params));
      const url = absoluteUrl(context, target);
      return (go ? redirect(url) : url) as never;
    },
    async signOut({ redirectTo, redirect: go } = {}) {
      const context = await currentContext(getSettings);
      const url = await endSession(context, redirectTo ?? context.headers.get("referer"));
      return (go === false ? { redirect: url } : redirect(url)) as never;
    },
    unstable_update: async (data) => updateSession(await currentContext(getSettings), data),
    async cimd(request) {
      // The document depends on run-time settings, so it must not be prerendered.
      await connection();
      const { provider, originFromRequest } = await getSettings(request.headers, request);
      const response = provider ? cimdResponse(provider) : new Response(null, { status: 404 });
      // A shared cache would give the Hub a document that one visitor's headers had shaped.
      if (originFromRequest || typeof config === "function")
        response.headers.set("cache-control", NO_STORE["cache-control"]);
      return response;
    },
    withSession: (inner, options) => createProxy(getSettings, inner, options),
    hubFiles(options) {
      if (typeof options?.allow !== "function")
        throw new TypeError('hubFiles() needs `allow`, such as: ({ repo }) => repo.startsWith("acme/")');
      const serve = guards.guarded(async (request, { params }: RouteContext) => {
        const settings = await getSettings(request.headers, request);
        const { serveFile } = await import("./files/serve");
        return serveFile(request, Object(await params), { ...options, guards, settings });
      });
      return { GET: serve, HEAD: serve };
    },
  };
}

function unsupportedUseOfAuth(): TypeError {
  return new TypeError(
    "auth cannot be a proxy, as it would rewrite the cookie on every request and undo a refresh. Use `export default withSession()`, which runs `authorized` too. Elsewhere call auth() with no arguments, in the App Router.",
  );
}
