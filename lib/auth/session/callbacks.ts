// Runs the app's `jwt` and `session` callbacks as Auth.js does when it reads a session. They never see our claim,
// so they can neither leak the Hub's tokens nor lose them.
import { AuthError, EventError, JWTSessionError } from "@auth/core/errors";
import { unstable_rethrow } from "next/navigation";
import type { Session as AuthJsSession, NextAuthConfig } from "next-auth";
import type { JWT } from "next-auth/jwt";
import { asError, causeOf, describeError } from "../base/errors";
import { logBounded, logOnce } from "../base/log";
import type { Settings } from "../config/settings";
import type { User } from "../config/user";
import { toUser, withAppClaims } from "./claims";
import { sessionSeconds } from "./cookie";
import { logSessionEnd } from "./ended";
import type { Current, Session } from "./schema";

export type Callbacks = Required<NonNullable<NextAuthConfig["callbacks"]>>;
export type JwtParams = Parameters<Callbacks["jwt"]>[0];
export type SignInParams = Parameters<Callbacks["signIn"]>[0];
export type SessionParams = Parameters<Callbacks["session"]>[0];

/** What `auth()` returns: Auth.js's session, whose `user` also has a Hub user's handle and scopes. */
export type PublicSession = AuthJsSession & {
  user?: Partial<Omit<User, "id" | "name" | "email" | "emailVerified" | "image">>;
};

/** Passes an error to the app's `logger`, or else logs it in one line. */
export function reportError({ config }: Settings, error: Error): void {
  const type = error instanceof AuthError ? error.type : error.name;
  const frames = causeOf(error).stack?.match(/^ +at .*/gm);
  if (config.logger?.error) config.logger.error(error);
  else logBounded("auth_error", type, { type, detail: describeError(error), stack: frames?.join("\n") });
}

/** The app's claims as the cookie will hold them: plain JSON, without reserved names or a copy of a Hub token. */
export function storableClaims({ hf: _hf, iat: _iat, exp: _exp, jti: _jti, ...claims }: JWT): JWT {
  const withoutTokens = (_: string, value: unknown): unknown => {
    if (typeof value !== "string" || !value.startsWith("hf_oauth_")) return value;
    logOnce("token_in_claims", {
      message:
        "The jwt callback kept a Hub token, which would go stale and was left out. Get it from requireScopes(), or for a background job from the vault.",
    });
  };
  return JSON.parse(JSON.stringify(claims, withoutTokens));
}

/** The token that callbacks and events are given. It is a copy, as requests share the cached session. */
export function tokenOf({ claims, stored }: Session): JWT {
  const times = stored && { iat: stored.issuedAt / 1000, exp: stored.expiresAt / 1000 };
  return { ...structuredClone(claims), ...times };
}

/** Returns the session after the app's `jwt` callback, which ends it by returning null. */
export async function applyJwtCallback(
  settings: Settings,
  session: Session,
  update?: { trigger: "update"; session: unknown },
): Promise<Current> {
  const { jwt } = settings.config.callbacks ?? {};
  if (!jwt) return { session };
  // Auth.js's types promise a `user` that it passes only at sign-in.
  const params = { token: tokenOf(session), ...update } as JwtParams;
  const answer = await orReport(settings, async () => ({ claims: await jwt(params) }));
  if (!answer) return { callbackFailed: true };
  if (answer.claims) return { session: withAppClaims(session, storableClaims(answer.claims)) };
  logSessionEnd("jwt_callback", session);
  return {};
}

/** The session as the app and the browser see it, or null if the app's `session` callback threw. */
export function toPublicSession(settings: Settings, session: Session): Promise<PublicSession | null> {
  const { adapter, callbacks, events } = settings.config;
  const { claims, hub } = session;
  const id = adapter || !hub ? claims.sub : hub.userId;
  const user = hub ? toUser(claims, hub) : { name: claims.name, email: claims.email, image: claims.picture };
  const cookieEnd = session.stored?.expiresAt ?? Date.now() + sessionSeconds(settings, session) * 1000;
  const end = Math.min(cookieEnd, hub && !hub.tokens.refreshToken ? hub.tokens.expiresAt : 8.64e15);

  return orReport(settings, async () => {
    // The app may have added required fields to this type, which its own callback fills in.
    let result = { user: { ...user, id }, expires: new Date(end).toISOString() } as PublicSession;
    if (callbacks?.session) {
      // To Auth.js an adapter means database sessions unless told otherwise, and callbacks for those expect the row.
      const expectsRow = adapter && !settings.config.session?.strategy;
      const row = expectsRow ? (id && (await adapter.getUser?.(id))) || { ...result.user } : undefined;
      const params = { session: result, token: tokenOf(session), user: row } as SessionParams;
      result = JSON.parse(JSON.stringify((await callbacks.session(params)) ?? null));
      if (id && result?.user) result.user.id ??= id;
    }
    await runEvent(settings, async () => events?.session?.({ session: result, token: tokenOf(session) }));
    return result;
  });
}

/** Runs one of the app's events. As in Auth.js, its failure is logged and changes nothing. */
export async function runEvent(settings: Settings, event: () => Promise<unknown>): Promise<void> {
  await event().catch((error: unknown) =>
    reportError(settings, new EventError("An event threw", { cause: { err: asError(error) } })),
  );
}

async function orReport<T>(settings: Settings, work: () => Promise<T>): Promise<T | null> {
  try {
    return await work();
  } catch (error) {
    unstable_rethrow(error);
    reportError(settings, new JWTSessionError("A callback threw", { cause: { err: asError(error) } }));
    return null;
  }
}
