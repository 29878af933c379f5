// Sign-out and session updates, which the routes and the functions of `createAuth` share.
import type { NextAuthConfig } from "next-auth";
import { signedInSession } from "../access/authorize";
import { asError } from "../base/errors";
import type { RequestContext } from "../http/context";
import { setCookies } from "../http/cookies";
import { absoluteUrl, isPage, MAX_RETURN_PATH, publicOrigin, safeReturnPath } from "../http/urls";
import {
  applyJwtCallback,
  type PublicSession,
  reportError,
  runEvent,
  tokenOf,
  toPublicSession,
} from "../session/callbacks";
import { findSession, nextNameSuffix, SEQUENCE_STEP, sessionChanges } from "../session/cookie";
import { isSignedOutAnywhere, recordSignOut } from "../session/revocation";
import { hasChanged } from "../session/schema";

/** Signs out, and returns the URL to go to. */
export async function endSession(context: RequestContext, callbackUrl: string | null): Promise<string> {
  const { settings, headers } = context;
  const { callbacks, events }: NextAuthConfig = settings.config;
  const found = await findSession(context);
  await recordSignOut(context, found);
  await setCookies(context, await sessionChanges(context, found));
  const { session } = found;
  if (session) await runEvent(settings, async () => events?.signOut?.({ token: tokenOf(session) }));

  const baseUrl = publicOrigin(settings, headers);
  try {
    if (callbackUrl && callbacks?.redirect)
      return (await callbacks.redirect({ url: callbackUrl, baseUrl })) ?? baseUrl;
  } catch (error) {
    // Next.js would answer an error without the cookies, and so leave the user signed in.
    reportError(settings, asError(error));
    return absoluteUrl(context, "/");
  }
  // Unlike a sign-in, a sign-out may end on the sign-in page.
  const url = URL.parse(callbackUrl ?? "/", baseUrl);
  const isSignInPage =
    url?.origin === baseUrl &&
    isPage(settings, url.pathname, settings.pages.signIn) &&
    url.href.length < MAX_RETURN_PATH;
  return isSignInPage ? url.href : absoluteUrl(context, safeReturnPath(context, callbackUrl, "/"));
}

/** Passes `data` to the app's `jwt` callback, stores the result, and returns the session. A failure changes nothing. */
export async function updateSession(context: RequestContext, data: unknown): Promise<PublicSession | null> {
  const before = await signedInSession(context);
  if (!before) return null;
  const judged = await applyJwtCallback(context.settings, before, { trigger: "update", session: data });
  if (judged.callbackFailed) return null;
  let { session } = judged;
  if (!session || hasChanged(before, session)) {
    const found = await findSession(context);
    // An update extends the cookie, which must not happen to a copy of a signed-out one.
    if (await isSignedOutAnywhere(context.settings, before)) session = undefined;
    const updated = session && {
      ...session,
      sequence: session.sequence + SEQUENCE_STEP.update,
      nameSuffix: nextNameSuffix(context, found, "update"),
    };
    await setCookies(context, await sessionChanges(context, found, updated));
  }
  return session ? toPublicSession(context.settings, session) : null;
}
