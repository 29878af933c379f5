// Lets plain `NextAuth()` share its session cookie with the guards, as version 0.1 did with `sessionOptions`.
import { hash } from "node:crypto";
import { decodeJwt } from "jose";
import { LRUCache } from "lru-cache";
import { unstable_rethrow } from "next/navigation";
import { NextRequest } from "next/server";
import type { Account, NextAuthConfig } from "next-auth";
import type { JWT } from "next-auth/jwt";
import { signedInSession } from "../access/authorize";
import { logOnce } from "../base/log";
import { wiring } from "../base/wiring";
import { cookieNames } from "../config/cookie-names";
import { readHosting } from "../config/hosting";
import type { GetSettings } from "../config/settings";
import { endSession } from "../handlers/actions";
import { currentContext, type RequestContext } from "../http/context";
import {
  applyJwtCallback,
  type Callbacks,
  type JwtParams,
  type SessionParams,
  storableClaims,
  tokenOf,
  toPublicSession,
} from "../session/callbacks";
import { clipClaims } from "../session/claims";
import { decodeSession, encodeSession } from "../session/codec";
import { findSession, HUB_SESSION_SECONDS, whyInvalid } from "../session/cookie";
import { type HubSignIn, hubSignIn, newSession } from "../session/create";
import { readSession } from "../session/read";
import { isSignedOutAnywhere } from "../session/revocation";
import { fromPayload, type Session, toPayload } from "../session/schema";
import { hasRow, sessionToLink } from "../sign-in/linking";

/** The sign-ins for which the app's `signIn` callback has run, with each account as it was before that. */
const askedApp = new WeakMap<Account, Account>();
/** The `hf` claims that came out of a cookie or of our `jwt` callback lately. */
const ownClaims = new LRUCache<string, true>({ max: 5000 });

function digest(claim: unknown): string {
  return hash("sha256", JSON.stringify(claim ?? null));
}

/** The part of an Auth.js config that writes the cookie which the guards and the proxy read. @internal */
export interface PlainOptions {
  secret: string[];
  session: { strategy: "jwt"; maxAge: number };
  cookies: { sessionToken: { name: string } };
  jwt: NonNullable<NextAuthConfig["jwt"]>;
  callbacks: {
    jwt(params: JwtParams): Promise<JWT>;
    session(params: SessionParams): SessionParams["session"];
  };
  events: Required<Pick<NonNullable<NextAuthConfig["events"]>, "signOut">>;
}

/** Returns the session cookie's name: ours if this process has called `createAuth`, and otherwise Auth.js's. @internal */
export function plainCookieName(): string {
  const { session, stockPrefix } = cookieNames(readHosting(process.env).origin);
  return wiring.isCreateAuth ? session : `${stockPrefix}authjs.session-token`;
}

/** Returns options for plain `NextAuth()` under which its `auth()` reaches the same verdict as the guards. @internal */
export function plainOptions(getSettings: GetSettings): PlainOptions {
  return {
    // Auth.js would read AUTH_SECRET untrimmed and unchecked.
    get secret() {
      return readHosting(process.env).secrets;
    },
    session: { strategy: "jwt", maxAge: HUB_SESSION_SECONDS },
    cookies: {
      sessionToken: {
        get name() {
          return plainCookieName();
        },
      },
    },
    jwt: {
      async encode({ token = {} as JWT, salt, maxAge = HUB_SESSION_SECONDS }) {
        // The app may wrap our `jwt` callback, and then copy a provider's own `hf` claim over ours.
        const hf = ownClaims.has(digest(token.hf)) ? token.hf : undefined;
        return encodeSession(await getSettings(), { ...storableClaims(token), hf }, maxAge, salt);
      },
      async decode({ token = "", salt }) {
        const settings = await getSettings();
        const session = settings.ready ? await decodeSession(settings, salt, token) : undefined;
        if (!session || whyInvalid(settings, session)) return null;
        const { hf } = toPayload(session);
        ownClaims.set(digest(hf), true);
        return { ...tokenOf(session), hf };
      },
    },
    callbacks: {
      async jwt(params) {
        const { account } = params;
        const session = account
          ? await beginSession(await currentContext(getSettings), params, account)
          : await continueSession(await anyContext(getSettings), params);
        const token = session && toPayload(session);
        if (token) ownClaims.set(digest(token.hf), true);
        // Null ends a session. Version 0.1 promised a token, and code that wraps this callback relies on that type.
        return (token ?? null) as JWT;
      },
      // The browser can fetch this object, so no token goes in.
      session: ({ session, token }) => ({
        ...session,
        user: { ...session.user, id: fromPayload(token)?.hub?.userId ?? (token.sub as string) },
      }),
    },
    events: { signOut: async () => void (await endSession(await currentContext(getSettings), null)) },
  };
}

async function beginSession(
  context: RequestContext,
  params: JwtParams,
  account: Account,
): Promise<Session | undefined> {
  const { settings } = context;
  const { signIn: mayEnter, jwt = ({ token }: JwtParams) => token } = settings.config.callbacks ?? {};
  let signIn: HubSignIn | undefined;
  if (account.provider === settings.provider?.id) {
    // The issuer is taken from the sign-in itself, so that its tokens can never go to another Hub.
    const issuer = String(decodeJwt(account.id_token ?? "").iss);
    if (issuer !== settings.issuer) {
      logOnce("setting_problem", {
        message: `Sign-in used ${issuer}, and the guards ${settings.issuer}. Use createAuth().`,
      });
    }
    const whole = askedApp.get(account) ?? account;
    signIn = hubSignIn(settings, whole, params.profile, settings.provider.hub.scopes, issuer);
    // The cookie owns this single-use token.
    Reflect.deleteProperty(account, "refresh_token");
  }
  // `sessionOptions` has no `signIn` callback, as spreading one in would replace the app's own. So the `signIn` callback
  // of the `createAuth` config is asked here.
  const verdict = !mayEnter || askedApp.has(account) || (await mayEnter(params));
  if (!verdict || typeof verdict === "string") return undefined;
  const token = signIn ? { ...params.token, ...clipClaims(params.token) } : params.token;
  const claims = await jwt({ ...params, token });
  return claims ? newSession(context, await findSession(context), { claims, signIn }) : undefined;
}

async function continueSession(
  context: RequestContext,
  { token, trigger, session: data }: JwtParams,
): Promise<Session | undefined> {
  const { settings } = context;
  const stored = fromPayload(token);
  if (!stored || !settings.ready || whyInvalid(settings, stored)) return undefined;
  // Auth.js extends the cookie at every read, so the store is asked about a sign-out at every read.
  await isSignedOutAnywhere(settings, stored);
  const found = await findSession(context);
  // The claims are the token's, as the app's wrapper may have changed them before passing it on.
  const given = {
    ...found,
    session: found.session?.sid === stored.sid ? { ...found.session, claims: stored.claims } : stored,
  };
  const session = await signedInSession(context, () => readSession(context, given));
  return session && trigger === "update"
    ? (await applyJwtCallback(settings, session, { trigger, session: data })).session
    : session;
}

/** Returns a `session` callback for plain `NextAuth()` that gives what the settings' own `auth()` would. @internal */
export function plainSessionCallback(getSettings: GetSettings): Callbacks["session"] {
  return async ({ session, token }) => {
    const stored = fromPayload(token);
    const ours = stored && (await toPublicSession(await getSettings(), stored));
    return { ...session, ...ours, user: { ...session.user, ...ours?.user } };
  };
}

// In the Pages Router, `auth(req, res)` has no `headers()`. So it cannot refresh a token, or see the other cookies.
function anyContext(getSettings: GetSettings): Promise<RequestContext> {
  return currentContext(getSettings).catch(async (error: unknown) => {
    unstable_rethrow(error);
    const { headers, cookies: jar } = new NextRequest("http://localhost");
    return { settings: await getSettings(), headers, jar, cookieBytes: 0 };
  });
}

/**
 * Returns a `signIn` callback for plain `NextAuth()` that runs the settings' own, and refuses a doubtful link.
 * @internal
 */
export function plainSignInCallback(getSettings: GetSettings): Callbacks["signIn"] {
  return async (params) => {
    const context = await currentContext(getSettings);
    const { adapter, callbacks } = context.settings.config;
    const { account } = params;
    if (account) askedApp.set(account, { ...account });
    if (account && account.provider === context.settings.provider?.id)
      Reflect.deleteProperty(account, "refresh_token");
    // Plain Auth.js links a new account to whatever session cookie there is, and cannot ask the user first.
    const hasCookie = Boolean((await findSession(context)).session);
    const wouldLink = account && adapter && hasCookie && !(await hasRow(context.settings, account));
    if (wouldLink && !(await sessionToLink(context, params, { bringsHubUser: true }))) return false;
    return callbacks?.signIn ? callbacks.signIn(params) : true;
  };
}
