import "server-only";
import { headers } from "next/headers";
import { redirect } from "next/navigation";
import type { NextRequest } from "next/server";
import type { Org, Role } from "../huggingface/orgs";
import type { Scope } from "../huggingface/scopes";
import { type Checked, checkOrg, checkScopes, checkUser, type Denial, type Freshness } from "./checks";
import type { User } from "./format";
import { takePath } from "./handoff";
import { DENIED_PAGE, SIGN_IN_PAGE, withQuery } from "./paths";
import { isSameOrigin } from "./same-origin";

export async function requireUser(): Promise<User> {
  return (await orRefuse(await checkUser())).user;
}

export async function requireScopes(...scopes: Scope[]): Promise<{ user: User; accessToken: string }> {
  const { user, accessToken } = await orRefuse(await checkScopes(...scopes));
  return { user, accessToken };
}

export async function requireOrg(orgId: string, options?: Freshness & { role?: Role }): Promise<Org> {
  return (await orRefuse(await checkOrg(orgId, options))).org;
}

/** The path and query of this request, as somewhere to come back to. */
export async function currentPath(): Promise<string> {
  return takePath(await headers());
}

export function needsSignIn({ reason }: Denial): boolean {
  return reason === "signed_out" || reason === "session_ended";
}

/** Ends the request: with a redirect from a page or an action, and with a status inside `guarded`. */
export async function refuse(denial: Denial): Promise<never> {
  const { reason, scopes, orgId, role } = denial;
  const callbackUrl = await currentPath();
  const destination = needsSignIn(denial)
    ? withQuery(SIGN_IN_PAGE, { callbackUrl, error: reason === "session_ended" ? reason : undefined })
    : withQuery(DENIED_PAGE, { callbackUrl, reason, scope: scopes?.join(" "), orgId, role });
  try {
    redirect(destination);
  } catch (signal) {
    throw Object.assign(signal as Error, { denial });
  }
}

/** Wraps a route handler, so that guards answer 401, 403 or 503 in JSON, and other sites cannot post. */
export function guarded<Context>(
  handler: (request: NextRequest, context: Context) => Promise<Response>,
): (request: NextRequest, context: Context) => Promise<Response> {
  const fail = (status: number, body: object): Response =>
    Response.json(body, { status, headers: { "cache-control": "private, no-store" } });

  return async (request, context) => {
    const reads = request.method === "GET" || request.method === "HEAD";
    if (!reads && !isSameOrigin(request.headers)) return fail(403, { error: "cross_site" });
    try {
      return await handler(request, context);
    } catch (error) {
      if (!(error instanceof Error && "denial" in error)) throw error;
      const denial = error.denial as Denial;
      const status = needsSignIn(denial) ? 401 : denial.reason === "hub_unreachable" ? 503 : 403;
      return fail(status, { error: denial.reason, scopes: denial.scopes });
    }
  };
}

/** The passing result of any check. A denial goes to `refuse`. */
export async function orRefuse<T>(result: Checked<T>): Promise<Exclude<Checked<T>, Denial>> {
  return result.ok ? (result as Exclude<Checked<T>, Denial>) : refuse(result);
}
