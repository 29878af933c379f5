import "server-only";
import { randomBytes } from "node:crypto";
import type { NextAuthConfig } from "next-auth";
import { getConfig } from "../config";
import { parseProfile } from "../huggingface/profile";
import { parseTokens } from "../huggingface/tokens";
import { SESSION_SECONDS, type Session, sessionSchema } from "./format";
import { rememberProfile } from "./profile";
import { recordSignOut } from "./sign-out";

/** Spread these into the Auth.js config. They write the cookie that the guards and the proxy read. */
export const sessionOptions = {
  session: { strategy: "jwt", maxAge: SESSION_SECONDS },
  callbacks: {
    jwt({ token, account, profile: userinfo }) {
      if (account?.provider !== "huggingface") return token;
      const tokens = parseTokens(account);
      const profile = parseProfile(userinfo, tokens.scopes);
      const hf: Session["hf"] = {
        v: 1,
        sid: randomBytes(16).toString("base64url"),
        issuer: getConfig().issuer,
        userId: profile.id,
        handle: profile.handle,
        tokens,
      };
      rememberProfile(hf.sid, profile);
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
