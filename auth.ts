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
  const { secrets, origin, previewOrigins } = getConfig();
  return {
    ...sessionOptions,
    providers: [huggingFace()],
    basePath,
    secret: secrets,
    // Safe, because Auth.js is only ever shown the configured origin. See app/oauth/[...nextauth]/authjs.ts.
    trustHost: true,
    // The Hub knows production alone, so a preview's callback goes by way of it.
    redirectProxyUrl: previewOrigins.length > 0 ? `${origin}${basePath}` : undefined,
  };
}
