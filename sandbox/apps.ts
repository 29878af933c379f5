import type { ClientMetadata } from "oidc-provider";
import { LABS } from "./accounts";

/** The Hub's scopes, listed apart from the product's so that the sandbox can catch a mistake there. */
export const HUB_SCOPES = [
  "openid profile email read-billing read-memberships gated-repos inference-api jobs webhooks",
  "read-repos contribute-repos write-repos manage-repos write-discussions",
  "read-collections write-collections read-endpoints write-endpoints read-mcp",
].flatMap((line) => line.split(" "));

export const EXCHANGE_GRANT = "urn:ietf:params:oauth:grant-type:token-exchange";

/** Settings for each of the sandbox's apps. These secrets open nothing but the sandbox. */
export const APPS = {
  registered: {
    AUTH_HUGGINGFACE_ID: "00000000-0000-4000-8000-000000000001",
    AUTH_HUGGINGFACE_SECRET: `oauth_app_secret_${"SandboxRegistered".padEnd(34, "0")}`,
  },
  public: { AUTH_HUGGINGFACE_ID: "00000000-0000-4000-8000-000000000002" },
  /** A public app that may ask for every scope, as an app under CIMD may. */
  everyScope: { AUTH_HUGGINGFACE_ID: "00000000-0000-4000-8000-000000000004" },
  exchange: {
    HF_EXCHANGE_CLIENT_ID: "00000000-0000-4000-8000-000000000003",
    HF_EXCHANGE_CLIENT_SECRET: `oauth_app_secret_${"SandboxExchange".padEnd(34, "0")}`,
    HF_EXCHANGE_ORG_ID: LABS.id,
  },
};

/** Returns a provider's callback URLs on this machine. They name no port, as any port matches. */
export function loopbackCallbacks(providerId: string): string[] {
  return ["localhost", "127.0.0.1"].flatMap((host) =>
    ["oauth", "api/auth", "api/huggingface"].map((base) => `http://${host}/${base}/callback/${providerId}`),
  );
}

export function registeredClients(moreRedirectUris: string[]): ClientMetadata[] {
  const signIn = {
    redirect_uris: [...loopbackCallbacks("huggingface"), ...moreRedirectUris],
    grant_types: ["authorization_code", "refresh_token"],
    // `webhooks` is switched off, to show what a refused scope looks like.
    scope: HUB_SCOPES.filter((scope) => scope !== "webhooks").join(" "),
  };
  return [
    {
      ...signIn,
      client_name: "Sandbox registered app",
      client_id: APPS.registered.AUTH_HUGGINGFACE_ID,
      client_secret: APPS.registered.AUTH_HUGGINGFACE_SECRET,
    },
    {
      ...signIn,
      client_name: "Sandbox public app",
      client_id: APPS.public.AUTH_HUGGINGFACE_ID,
      token_endpoint_auth_method: "none",
    },
    {
      ...signIn,
      client_name: "Sandbox app with every scope",
      client_id: APPS.everyScope.AUTH_HUGGINGFACE_ID,
      token_endpoint_auth_method: "none",
      scope: HUB_SCOPES.join(" "),
    },
    {
      client_id: APPS.exchange.HF_EXCHANGE_CLIENT_ID,
      client_secret: APPS.exchange.HF_EXCHANGE_CLIENT_SECRET,
      grant_types: [EXCHANGE_GRANT],
      response_types: [],
      scope: "openid profile email read-repos write-repos inference-api",
    },
  ];
}
