// The guards that pages, actions and route handlers call.
import { redirect } from "next/navigation";
import { NextRequest } from "next/server";
import { type Org, type Profile, type Role, type Scope, splitScopes, tidy } from "../../huggingface";
import type { GetSettings } from "../config/settings";
import type { User } from "../config/user";
import { currentContext } from "../http/context";
import { isSameOrigin, withPublicUrl } from "../http/requests";
import { NO_STORE } from "../http/responses";
import { type Authorized, type Checked, checkRequest } from "./authorize";
import { type CheckOptions, type Denial, outageIn, type Requirements } from "./denial";
import { asRoute } from "./route";

/** What `@huggingface/hub` needs to act for the user. Keep it on the server. */
export interface HubAccess {
  accessToken: string;
  /** The Hub that issued the token. Without it the library would send the token to huggingface.co. */
  hubUrl: string;
}

type OrgOptions = CheckOptions & { role?: Role };

/** Guards are for Hub users. A `require` guard ends the request by throwing, so do not catch around it. */
export interface Guards {
  /**
   * Returns the signed-in Hub user. It reads only the cookie, unless `orgId` makes membership a condition.
   * Anyone else is redirected to sign in, or gets a 401 inside `guarded`.
   *
   * @example
   * const user = await requireUser();
   * await requireUser({ signedInWithin: 3600 }); // before something that cannot be undone
   */
  requireUser: (options?: CheckOptions) => Promise<User>;
  /**
   * Returns the user and a working token that carries `scopes`. If one is missing, the user is redirected to the
   * page that offers to grant it, or gets a 403 inside `guarded`.
   *
   * @example
   * const { user, ...hub } = await requireScopes("contribute-repos");
   * await createRepo({ ...hub, repo: `${user.handle}/notes` });
   */
  requireScopes: (...scopes: Scope[]) => Promise<{ user: User } & HubAccess>;
  /**
   * Returns the org, if the user has granted it, has at least `role` in it (default `read`), and has no restriction
   * pending. Otherwise the user is redirected to the page that says why, or gets a 403 inside `guarded`.
   *
   * @example
   * const org = await requireOrg(ORG_ID, { role: "admin", fresh: true });
   */
  requireOrg: (orgId: string, options?: OrgOptions) => Promise<Org>;
  /** Like `requireUser`, but returns a `Denial` on failure. */
  checkUser: (options?: CheckOptions) => Promise<Checked<unknown>>;
  /** Like `requireScopes`, but returns a `Denial` on failure. */
  checkScopes: (...scopes: Scope[]) => Promise<Checked<HubAccess>>;
  /** Like `requireOrg`, but returns a `Denial` on failure. */
  checkOrg: (orgId: string, options?: OrgOptions) => Promise<Checked<{ org: Org }>>;
  /** Returns the user's profile and orgs from the Hub, or a `Denial`. This is also how a revocation is noticed. */
  checkProfile: (options?: CheckOptions) => Promise<Checked<{ profile: Profile }>>;
  /**
   * Wraps a route handler, so that guards answer 401, 403 or 503 in JSON, other sites cannot post, and no shared
   * cache keeps the answer. It refreshes the session before the handler runs, and sends the new cookie even if the
   * handler streams or throws. So the route needs no proxy.
   *
   * @example
   * export const GET = guarded(async () => Response.json(await requireUser()));
   */
  guarded: <Context, Incoming extends Request = NextRequest>(
    handler: (request: Incoming, context: Context) => Response | Promise<Response>,
  ) => (
    request: Incoming,
    ...context: undefined extends Context ? [context?: Context] : [context: Context]
  ) => Promise<Response>;
}

/** Returns the guards for an app's settings. `createAuth` calls this. @internal */
export function createGuards(getSettings: GetSettings): Guards {
  // Each guard picks its own fields from the result, which also holds the refresh token.
  async function check<T>(
    requirements: Requirements,
    pick: (authorized: Authorized) => T,
  ): Promise<Checked<T>> {
    const result = await checkRequest(await currentContext(getSettings), requirements);
    return result.ok ? { ok: true, user: result.user, ...pick(result) } : result;
  }
  const guards: Guards = {
    checkUser: (options) => check({ ...options }, () => ({})),
    checkProfile: (options) => check({ ...options, profile: true }, ({ profile }) => ({ profile })),
    checkScopes: (...scopes) =>
      check({ scopes }, ({ hub }) => ({ accessToken: hub.tokens.accessToken, hubUrl: hub.issuer })),
    // An id that is undefined, as from an unset variable, must fail and not mean "no org".
    checkOrg: (orgId, options) =>
      check({ ...options, orgId: tidy(String(orgId))?.toLowerCase() ?? "" }, ({ org }) => ({ org })),
    requireUser: async (options) => (await orRefuse(await guards.checkUser(options))).user,
    requireOrg: async (orgId, options) => (await orRefuse(await guards.checkOrg(orgId, options))).org,
    async requireScopes(...scopes) {
      const { user, accessToken, hubUrl } = await orRefuse(await guards.checkScopes(...scopes));
      return { user, accessToken, hubUrl };
    },
    guarded:
      (handler) =>
      async (incoming, ...[routeContext]) => {
        // A test may pass a plain Request.
        const request =
          "nextUrl" in incoming ? (incoming as Request as NextRequest) : new NextRequest(incoming);
        const context = await currentContext(getSettings, request);
        const reads = request.method === "GET" || request.method === "HEAD";
        if (!reads && !isSameOrigin(context))
          return Response.json({ error: "cross_site" }, { status: 403, headers: NO_STORE });
        return asRoute(context, request, async () =>
          handler(withPublicUrl(context, request) as never, routeContext as never),
        );
      },
  };
  return guards;
}

/**
 * Returns a check's passing result. On a denial it ends the request as a `require` guard does.
 *
 * @example
 * const { profile } = await orRefuse(await checkProfile());
 */
export async function orRefuse<T>(result: Checked<T>): Promise<Exclude<Checked<T>, Denial>> {
  if (result.ok) return result as Exclude<Checked<T>, Denial>;
  try {
    redirect(result.page ?? "/");
  } catch (signal) {
    throw Object.assign(signal as Error, { denial: result });
  }
}

/** For the `denied` page: repeats the check that its query describes. Returns the denial, or nothing if it now passes. */
export async function repeatCheck(
  getSettings: GetSettings,
  { scope = "", orgId = "", role, fresh, signedInWithin }: Record<string, string | undefined>,
): Promise<Denial | undefined> {
  const context = await currentContext(getSettings);
  const requirements = {
    profile: true,
    scopes: splitScopes(scope),
    orgId: orgId || undefined,
    role: (role || undefined) as Role | undefined,
    fresh: fresh === "1",
    signedInWithin: signedInWithin ? Number(signedInWithin) : undefined,
  };
  let result = await checkRequest(context, requirements);
  // These two are put right on the Hub, with no new token, so the cached profile would go on refusing.
  if (!result.ok && !requirements.fresh && ["restricted", "role_too_low"].includes(result.reason)) {
    const latest = await checkRequest(context, { ...requirements, fresh: true });
    if (latest.ok || !outageIn(latest)) result = latest;
  }
  return result.ok ? undefined : result;
}
