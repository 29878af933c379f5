import type { NextAuthConfig } from "next-auth";
import { getConfig } from "@/lib/config";
import { HuggingFace, type HuggingFaceProvider } from "@/lib/huggingface";
import { sessionOptions } from "@/lib/session/auth-options";

/** Shown in the header, and on the Hub's consent screen under CIMD. */
export const APP_NAME = "next-huggingface-auth";

const basePath = "/oauth";

export function huggingFace(): HuggingFaceProvider {
  const { client, scopes, orgId, origin } = getConfig();
  return HuggingFace({
    ...client,
    scopes,
    orgId,
    cimd: { origin, basePath, name: APP_NAME, logo: "/logo.svg" },
  });
}

export function authConfig(): NextAuthConfig {
  return {
    ...sessionOptions,
    // The route makes and checks `state` itself, as Auth.js's cannot carry the destination. See state.ts there.
    providers: [{ ...huggingFace(), checks: ["pkce", "nonce"] }],
    basePath,
    // Safe, because app/oauth/[...nextauth] only ever shows Auth.js the configured origin.
    trustHost: true,
  };
}
