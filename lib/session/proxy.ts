import "server-only";
import { setTimeout as sleep } from "node:timers/promises";
import { type NextFetchEvent, type NextProxy, type NextRequest, NextResponse } from "next/server";
import { logProblems, publicOrigin } from "../config";
import { type Cookie, cookieOptions, readSessionCookie, sealSession, sessionChunks } from "./cookie";
import type { Session } from "./format";
import { type AppProxy, forward } from "./forward";
import { handOutage, handPath } from "./handoff";
import { SIGN_IN_PAGE } from "./paths";
import { isDue, isExpired, renew } from "./refresh";
import { isSignedOut, isSignedOutAnywhere } from "./sign-out";

/** Time for a rival instance's cookie to reach the browser. */
const RIVAL_WAIT = 1000;

/**
 * A proxy that keeps the Hub's token fresh, then runs `inner`. It guards nothing: use the guards.
 * It writes the cookie only when that changes, so that a slow response cannot undo a newer one.
 */
export function withSession(inner?: NextProxy): AppProxy {
  return async (request, event) => {
    logProblems();
    handPath(request.headers, request.nextUrl);
    const session = await readSessionCookie(request.cookies);
    if (!session) return forward(request, event, inner);

    const next = await nextCookies(session, request, event);
    const changes = Array.isArray(next) ? replaceSession(request, next) : [];
    const response = next === "ask again" ? await askAgain(request) : await forward(request, event, inner);
    for (const { name, value } of changes) {
      response.cookies.set(name, value, value ? cookieOptions() : cookieOptions(0));
    }
    response.headers.set("cache-control", "private, no-store");
    return response;
  };
}

async function nextCookies(
  session: Session,
  request: NextRequest,
  event: NextFetchEvent,
): Promise<Cookie[] | "keep" | "ask again"> {
  if (isSignedOut(session, request.cookies)) return [];
  const { tokens } = session.hf;
  // A page that met a 401 sends the user here. If only the access token has ended, a refresh mends that.
  const { pathname, searchParams } = request.nextUrl;
  const rejected = pathname === SIGN_IN_PAGE && searchParams.get("error") === "session_ended";
  if (!isDue(tokens) && !rejected) return "keep";
  if (await isSignedOutAnywhere(session)) return [];

  const renewal = await renew(tokens, (work) => event.waitUntil(work));
  // The user may have signed out, and even in again, while we waited.
  if (await isSignedOutAnywhere(session)) return "keep";
  // A very short token from a slow Hub can be dead on arrival. That is an outage too.
  const stalled = renewal.status === "renewed" ? isExpired(renewal.tokens) : renewal.status === "unavailable";
  if (stalled) await handOutage(request.headers, session);
  if (renewal.status === "renewed") {
    return sealSession({ ...session, hf: { ...session.hf, tokens: renewal.tokens } });
  }
  // Another instance may have just spent this refresh token. Clearing the cookie would erase its result.
  const justSpent = renewal.status === "spent" && Math.abs(Date.now() - renewal.at) < RIVAL_WAIT;
  return justSpent && isExpired(tokens) ? "ask again" : "keep";
}

/** Puts `cookies` in the request for the render, and returns what the browser has to change. */
function replaceSession(request: NextRequest, cookies: Cookie[]): Cookie[] {
  const unused = sessionChunks(request.cookies).filter(
    (old) => !cookies.some(({ name }) => name === old.name),
  );
  for (const { name } of unused) request.cookies.delete(name);
  for (const { name, value } of cookies) request.cookies.set(name, value);
  return [...unused.map(({ name }) => ({ name, value: "" })), ...cookies];
}

// This cannot loop: the refusal is remembered, and is too old by the time the same cookie comes back.
async function askAgain(request: NextRequest): Promise<NextResponse> {
  await sleep(RIVAL_WAIT + 10);
  const { pathname, search } = request.nextUrl;
  return NextResponse.redirect(`${publicOrigin(request.headers)}${pathname}${search}`, 307);
}
