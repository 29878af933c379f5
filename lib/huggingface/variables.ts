import { DEFAULT_SCOPES, type Scope } from "./scopes";
import { tidy } from "./settings";

/** The names of the variables that hold the Hub and the sign-in app. @internal */
export interface ClientVariables {
  issuer: string;
  clientId: string;
  clientSecret: string;
  /** Present only for a Space's own app. */
  scopes?: string;
  defaultScopes: readonly Scope[];
}

/** Returns which variables apply: Auth.js's, or those that a Space sets where the owner has set none. @internal */
export function clientVariables(env: Record<string, string | undefined>): ClientVariables {
  const [inSpace, hasIssuer, hasId] = [
    env.SPACE_HOST,
    env.AUTH_HUGGINGFACE_ISSUER,
    env.AUTH_HUGGINGFACE_ID,
  ].map(tidy);
  const issuer = inSpace && !hasIssuer ? "OPENID_PROVIDER_URL" : "AUTH_HUGGINGFACE_ISSUER";
  // A Space's id, secret and scopes belong together: none of them suits another app.
  return inSpace && !hasId && tidy(env.OAUTH_CLIENT_ID)
    ? {
        issuer,
        clientId: "OAUTH_CLIENT_ID",
        clientSecret: "OAUTH_CLIENT_SECRET",
        scopes: "OAUTH_SCOPES",
        defaultScopes: ["profile"],
      }
    : {
        issuer,
        clientId: "AUTH_HUGGINGFACE_ID",
        clientSecret: "AUTH_HUGGINGFACE_SECRET",
        defaultScopes: DEFAULT_SCOPES,
      };
}
