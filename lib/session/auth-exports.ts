// The three names that auth.ts exported in version 0.1.
import type { NextAuthConfig } from "next-auth";
import { auth } from "../../auth";
import {
  type AuthConfig,
  type AuthResult,
  plainSessionCallback,
  plainSignInCallback,
  withCookieOwningTokens,
} from "../auth";
import { getConfig } from "../config";
import { clientMetadata, type HuggingFaceProvider, isHuggingFace, readSecrets } from "../huggingface";
import { sessionOptions } from "./auth-options";
import { appSettings } from "./settings";

export { APP_NAME } from "../config";

function appConfig(): AuthConfig {
  const { config } = auth as unknown as AuthResult["auth"];
  if (typeof config !== "function") return config;
  throw new TypeError(
    "huggingFace() and authConfig() need createAuth to be given an object. Use await auth.settings().",
  );
}

/** Returns the app's provider, with its CIMD document. It gives an adapter no tokens. Throws if the app has none. */
export function huggingFace(): HuggingFaceProvider {
  const { providers, basePath, adapter } = appConfig();
  const provider = providers.find(isHuggingFace);
  if (!provider) throw new TypeError("auth.ts has no HuggingFace() provider.");
  const { origin } = getConfig();
  const document = origin
    ? clientMetadata({ origin, ...provider.hub.cimd, basePath }, provider.id)
    : undefined;
  const clientId = provider.clientId ?? document?.client_id;
  return withCookieOwningTokens({ ...provider, clientMetadata: document, clientId }, { adapter });
}

/** Returns the app's config for plain `NextAuth()`, with the Hub as its only provider. */
export function authConfig(): NextAuthConfig {
  const config = appConfig();
  return {
    ...config,
    ...sessionOptions,
    secret: readSecrets(config.secret).secrets,
    session: {
      ...config.session,
      strategy: "jwt",
      maxAge: config.session?.maxAge ?? sessionOptions.session.maxAge,
    },
    cookies: { ...sessionOptions.cookies, ...config.cookies },
    callbacks: {
      ...config.callbacks,
      ...sessionOptions.callbacks,
      signIn: plainSignInCallback(appSettings),
      session: plainSessionCallback(appSettings),
    },
    events: { ...config.events, ...sessionOptions.events },
    providers: [huggingFace()],
    trustHost: true,
  };
}
