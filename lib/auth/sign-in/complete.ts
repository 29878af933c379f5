// Runs a step of any provider's sign-in with the app's callbacks, and sets the cookie if the step makes a session.
// Auth.js calls `admit`, then asks who is signed in and updates the adapter's rows, and then calls `settleClaims`.
import type { JWT } from "next-auth/jwt";
import type { Scope } from "../../huggingface";
import { asError } from "../base/errors";
import { warnUnlessProxyIsLoaded } from "../base/next-version";
import type { RequestContext } from "../http/context";
import { setCookies } from "../http/cookies";
import { type JwtParams, type SignInParams, tokenOf } from "../session/callbacks";
import { claimsOf, clipClaims } from "../session/claims";
import { findSession, sessionChanges } from "../session/cookie";
import { type HubSignIn, hubSignIn, newSession } from "../session/create";
import { isSignedOutHere } from "../session/revocation";
import type { Session } from "../session/schema";
import { type Call, runAuthJs, type StepResult } from "./authjs";
import { PLACEHOLDER } from "./authjs-config";
import { type Admission, admitBridged } from "./bridge";
import { codeOf, SignInFailure } from "./failures";
import { sessionToLink } from "./linking";
import { noteSurprises } from "./surprises";

/** One request of a sign-in. */
interface Step {
  call: Call;
  /** The scopes that the Hub was asked for. Absent for any other provider. */
  hubScopes?: Scope[];
  /** The link that the user has agreed to. */
  confirmedLink?: string;
}

/** What `admit` and `settleClaims` find out about the person who is signing in. `openSession` makes the cookie from it. */
interface Entrant {
  signIn?: HubSignIn;
  admission?: Admission;
  linkTo?: Session;
  /** Absent if the step signed nobody in. */
  claims?: JWT | null;
}

/** Returns where Auth.js would redirect, the other cookies that it would set, and if someone got in. Throws what went wrong. */
export async function runSignIn(
  context: RequestContext,
  step: Step,
): Promise<StepResult & { signedIn: boolean }> {
  const { redirect } = context.settings.config.callbacks ?? {};
  const entrant: Entrant = {};
  const result = await runAuthJs(context, step.call, {
    jwt: { encode: () => PLACEHOLDER, decode: () => (entrant.linkTo ? tokenOf(entrant.linkTo) : null) },
    callbacks: {
      ...(redirect && { redirect }),
      signIn: (params) => admit(context, step, entrant, params),
      jwt: (params) => settleClaims(context, entrant, params),
    },
  }).catch(asError);
  await entrant.admission?.endUnlessExchanged(
    result instanceof Error ? codeOf(result, "Configuration") : "AccessDenied",
  );
  if (result instanceof Error) throw result;
  // The cookie changes last, so `auth()` in the app's callbacks and events gives the earlier user, as in Auth.js.
  if (entrant.claims !== undefined) await openSession(context, step, entrant);
  return { ...result, signedIn: Boolean(entrant.claims) };
}

/** Checks who is signing in, asks the app's `signIn` callback, and picks the session to link them to. */
async function admit(
  context: RequestContext,
  { call, hubScopes, confirmedLink }: Step,
  entrant: Entrant,
  params: SignInParams,
): Promise<boolean | string> {
  const { settings } = context;
  const { adapter, callbacks } = settings.config;
  const { account, profile, user } = params;
  if (hubScopes && account) {
    entrant.signIn = hubSignIn(settings, account, profile, hubScopes);
    // The cookie owns this single-use token. App code that kept and used it would sign the user out.
    Reflect.deleteProperty(account, "refresh_token");
    if (!adapter) user.id = account.providerAccountId;
  }
  entrant.admission = await admitBridged(settings, params);
  const verdict = callbacks?.signIn ? await callbacks.signIn(params) : true;
  if (!verdict || typeof verdict === "string" || !adapter || !call.path.startsWith("callback/"))
    return verdict;
  const bringsHubUser = Boolean(entrant.signIn ?? entrant.admission);
  entrant.linkTo = await sessionToLink(context, params, { bringsHubUser, confirmedLink });
  return verdict;
}

/** Asks the app's `jwt` callback for the claims, and gets a bridged user's Hub token if there are any. */
async function settleClaims(
  context: RequestContext,
  entrant: Entrant,
  params: JwtParams,
): Promise<JWT | null> {
  entrant.claims = await askForClaims(context, entrant, params).catch((error: unknown) => {
    throw new SignInFailure("Configuration", asError(error));
  });
  const { claims, admission } = entrant;
  if (!claims || !admission) return claims;
  // An issued token cannot be revoked, so the exchange waits until all of the app's callbacks have agreed.
  entrant.signIn = await admission.exchange();
  const { name, picture } = claimsOf(entrant.signIn.profile);
  entrant.claims = { ...claims, name: claims.name ?? name, picture: claims.picture ?? picture };
  return entrant.claims;
}

async function askForClaims(
  { settings }: RequestContext,
  { signIn, admission }: Entrant,
  params: JwtParams,
): Promise<JWT | null> {
  const { adapter, callbacks } = settings.config;
  const token = signIn || admission ? { ...params.token, ...clipClaims(params.token) } : params.token;
  // A company's picture may need that provider's own token, so the Hub's is used unless the app has another.
  if (admission && (!adapter || token.picture === params.profile?.picture)) token.picture = undefined;
  return callbacks?.jwt ? callbacks.jwt({ ...params, token }) : token;
}

/** Writes the new session's cookie, or removes the old one if the `jwt` callback gave no claims. */
async function openSession(
  context: RequestContext,
  { hubScopes = [] }: Step,
  { claims, signIn, linkTo }: Entrant,
): Promise<void> {
  const found = await findSession(context);
  if (claims && signIn) {
    // On Vercel the proxy is another process, and the first page has to tell.
    if (!context.settings.onVercel) warnUnlessProxyIsLoaded();
    const earlier = found.session && !isSignedOutHere(context, found.session) && found.session.hub?.userId;
    const switched = Boolean(earlier && earlier !== signIn.hub.userId);
    await noteSurprises(context, { asked: hubScopes, granted: signIn.hub.tokens.scopes, switched });
  }
  const session = claims
    ? await newSession(context, found, { claims, signIn, isLinking: Boolean(linkTo) })
    : undefined;
  await setCookies(context, await sessionChanges(context, found, session));
}
