// What `guarded` and `auth(handler)` do around a route handler.
import { unstable_rethrow } from "next/navigation";
import type { NextRequest } from "next/server";
import { isObject } from "../../huggingface";
import type { RequestContext } from "../http/context";
import { setCookies } from "../http/cookies";
import { errorResponse, markPrivate, NO_STORE } from "../http/responses";
import { findSession } from "../session/cookie";
import { renewSession } from "../session/read";
import { retryWithNewCookie } from "../session/refresh";
import { denialIn, needsSignIn, outageIn } from "./denial";

/** Runs a route handler with the session renewed, a guard's denial turned into a status, and a private answer. */
export async function asRoute(
  context: RequestContext,
  request: NextRequest,
  handle: () => Promise<Response>,
): Promise<Response> {
  const found = await findSession(context);
  const { lostRace, changes } = await renewSession(context, found);
  await setCookies(context, changes);
  if (lostRace) return retryWithNewCookie(context, request.nextUrl);
  try {
    const answer = await handle();
    if (answer.headers.get("cache-control")?.includes("private")) return answer;
    // The headers of a redirect, or of a response from `fetch`, cannot be changed in place.
    const response = new Response(answer.body, answer);
    markPrivate(response.headers);
    return response;
  } catch (error) {
    const response = responseFor(error);
    if (response) return response;
    unstable_rethrow(error);
    // With no cookie to lose, the error is left to Next.js, which also reports it to `onRequestError`.
    const { session } = await findSession(context);
    const hasNewTokens = session?.hub?.tokens.issuedAt !== found.session?.hub?.tokens.issuedAt;
    if (changes.length === 0 && !hasNewTokens) throw error;
    return errorResponse(error);
  }
}

// Next.js answers `redirect()` without Cache-Control, and `notFound()` without the cookies.
function responseFor(error: unknown): Response | undefined {
  if (!isObject(error)) return undefined;
  const denial = denialIn(error);
  if (denial) {
    const { reason, scopes, mistake } = denial;
    const status = needsSignIn(denial) ? 401 : outageIn(denial) ? 503 : 403;
    return Response.json({ error: reason, scopes, message: mistake }, { status, headers: NO_STORE });
  }
  const signal = /^(?:NEXT_REDIRECT;\w+;(.*)|NEXT_HTTP_ERROR_FALLBACK);(\d{3});?$/;
  const [, location, status] = String(error.digest).match(signal) ?? [];
  if (!status) return undefined;
  return new Response(null, {
    status: Number(status),
    headers: { ...NO_STORE, ...(location && { location }) },
  });
}
