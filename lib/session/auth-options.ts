import "server-only";
import { randomBytes } from "node:crypto";
import { cookies } from "next/headers";
import type { NextAuthConfig } from "next-auth";
import { getConfig } from "../config";
import { parseProfile } from "../huggingface/profile";
import { parseTokens } from "../huggingface/tokens";
import { readSessionCookie } from "./cookie";
import { SESSION_SECONDS, type Session, sessionSchema } from "./format";
import { rememberProfile } from "./profile";
import { isSignedOut, isSignedOutAnywhere, recordSignOut } from "./sign-out";

/** Spread these into the Auth.js config. They write the cookie that the guards and the proxy read. */
export const sessionOptions = {
  // Auth.js would read AUTH_SECRET untrimmed, and write a cookie that the guards cannot open.
  get secret(): string[] {
    return [...getConfig().secrets];
  },
  session: { strategy: "jwt", maxAge: SESSION_SECONDS },
  callbacks: {
    async jwt({ token, account, profile: userinfo }) {
      if (account?.provider !== "huggingface") return token;
      const tokens = parseTokens(account);
      const profile = parseProfile(userinfo, tokens.scopes);
      const hf: Session["hf"] = {
        v: 1,
        sid: await sessionIdFor(profile.id),
        issuer: getConfig().issuer,
        userId: profile.id,
        handle: profile.handle,
        tokens,
      };
      rememberProfile(hf, profile);
      // Users choose these two, and the cookie has to stay small.
      const name = token.name && [...token.name].slice(0, 64).join("");
      const picture = token.picture && token.picture.length <= 256 ? token.picture : undefined;
      return { ...token, name, picture, hf };
    },
    // The browser can fetch this object, so no token goes in.
    session({ session, token }) {
      const id = sessionSchema.safeParse(token).data?.hf.userId ?? token.sub;
      return { ...session, user: { ...session.user, id } };
    },
  },
  events: {
    async signOut(message) {
      const session = "token" in message && sessionSchema.safeParse(message.token).data;
      if (session) await recordSignOut(session);
    },
  },
} satisfies Partial<NextAuthConfig>;

/** Granting more access continues the session, so that one sign-out ends its earlier cookies too. */
async function sessionIdFor(userId: string): Promise<string> {
  const jar = await cookies();
  const earlier = await readSessionCookie(jar);
  const continues =
    earlier?.hf.userId === userId && !isSignedOut(earlier, jar) && !(await isSignedOutAnywhere(earlier));
  return continues ? earlier.hf.sid : randomBytes(16).toString("base64url");
}
