// Makes the session that a finished sign-in leaves behind.
import { randomBytes } from "node:crypto";
import type { JWT } from "next-auth/jwt";
import { type Profile, parseProfile, parseTokens, type Scope } from "../../huggingface";
import type { Settings } from "../config/settings";
import type { RequestContext } from "../http/context";
import { setCookies } from "../http/cookies";
import { storableClaims } from "./callbacks";
import { claimsOf, withAppClaims } from "./claims";
import { nextNameSuffix, nextSequence, notBeforeChange, SEQUENCE_STEP, type SessionCookies } from "./cookie";
import { rememberProfile, scopesForProof } from "./profile";
import { isSignedOutAnywhere, isSignedOutHere, revokeSession } from "./revocation";
import type { HubSession, Session } from "./schema";
import { dropWaiting } from "./waiting";

/** A Hub identity that a sign-in has just proven. */
export interface HubSignIn {
  hub: HubSession;
  profile: Profile;
}

/** From the Hub's token response and userinfo, after a request for the scopes `asked`. */
export function hubSignIn(
  settings: Settings,
  account: object,
  userinfo: unknown,
  asked: readonly Scope[],
  issuer: string = settings.issuer,
): HubSignIn {
  const tokens = parseTokens({ ...account }, asked);
  const profile = parseProfile(userinfo, scopesForProof(settings, tokens));
  return identify(settings, { issuer, userId: profile.id, signedInAt: Date.now(), tokens }, profile);
}

/** Returns the sign-in of the user with this profile, and caches the profile for their first page. */
export function identify(settings: Settings, hub: HubSession, profile: Profile): HubSignIn {
  rememberProfile(settings, hub, profile);
  return { hub: { ...hub, handle: profile.handle, emailVerified: profile.emailVerified }, profile };
}

/** The found session, unless it was signed out here or on another instance. */
export async function liveSession(
  context: RequestContext,
  { session }: SessionCookies,
): Promise<Session | undefined> {
  return session &&
    !isSignedOutHere(context, session) &&
    !(await isSignedOutAnywhere(context.settings, session))
    ? session
    : undefined;
}

/** The result of a sign-in. */
interface Outcome {
  claims: JWT;
  signIn?: HubSignIn;
  /** Whether Auth.js was shown a working session, to link the new account to. */
  isLinking?: boolean;
}

/** Returns the session that takes the place of what was `found`, and ends that one if it was someone else's. */
export async function newSession(
  context: RequestContext,
  found: SessionCookies,
  { claims: appClaims, signIn, isLinking }: Outcome,
): Promise<Session> {
  const { config } = context.settings;
  const claims = storableClaims(appClaims);
  const earlier = await liveSession(context, found);
  // The same person's session continues, so that one sign-out ends its earlier cookies too.
  const isSameRow = Boolean(config.adapter && claims.sub) && earlier?.claims.sub === claims.sub;
  const continues = earlier && (isSameRow || (signIn && earlier.hub?.userId === signIn.hub.userId));
  if (earlier && !continues) await revokeSession(context.settings, earlier);
  else if (earlier && signIn) await dropWaiting(context.settings, earlier.sid);

  const sequence = nextSequence(context, found, SEQUENCE_STEP.signIn);
  // With a fixed cookie name, a slow response can restore the previous user's cookie. Raising `notBefore` makes it invalid.
  if (earlier && config.cookies?.sessionToken?.name)
    await setCookies(context, [notBeforeChange(context, sequence)]);
  const identity = [signIn?.hub.userId ?? claims.sub, signIn?.hub.tokens.scopes];
  const sid = continues ? earlier.sid : randomBytes(16).toString("base64url");
  const session = { claims, sequence, sid, nameSuffix: nextNameSuffix(context, found, identity) };
  if (signIn) return withAppClaims({ ...session, hub: signIn.hub }, claims, claimsOf(signIn.profile));
  // Linking another provider to the same row does not disconnect the Hub. A Hub sign-in that has ended is dropped.
  return continues && isLinking
    ? withAppClaims({ ...session, hub: earlier.hub }, claims, earlier.claims)
    : session;
}
