import type { ClientMetadata } from "oidc-provider";
import { LABS } from "./accounts";

export const EXCHANGE_GRANT = "urn:ietf:params:oauth:grant-type:token-exchange";

/** The sandbox shares no code with the product, so that it can catch the product's mistakes. */
export const HUB_SCOPES = [
  "openid profile email read-billing read-memberships gated-repos inference-api jobs webhooks",
  "read-repos contribute-repos write-repos manage-repos write-discussions",
  "read-collections write-collections read-endpoints write-endpoints read-mcp",
].flatMap((line) => line.split(" "));

/** Settings for each of the sandbox's apps. These secrets open nothing but the sandbox. */
export const APPS = {
  registered: {
    AUTH_HUGGINGFACE_ID: "00000000-0000-4000-8000-000000000001",
    AUTH_HUGGINGFACE_SECRET: `oauth_app_secret_${"SandboxRegistered".padEnd(34, "0")}`,
  },
  public: { AUTH_HUGGINGFACE_ID: "00000000-0000-4000-8000-000000000002" },
  exchange: {
    HF_EXCHANGE_CLIENT_ID: "00000000-0000-4000-8000-000000000003",
    HF_EXCHANGE_CLIENT_SECRET: `oauth_app_secret_${"SandboxExchange".padEnd(34, "0")}`,
    HF_EXCHANGE_ORG_ID: LABS.id,
  },
};

/** As on the Hub, an http loopback URI matches on any port. */
export function registeredClients(moreRedirectUris: string[]): ClientMetadata[] {
  const loopback = ["localhost", "127.0.0.1"].flatMap((host) =>
    ["oauth", "api/auth"].map((base) => `http://${host}/${base}/callback/huggingface`),
  );
  const signIn = {
    redirect_uris: [...loopback, ...moreRedirectUris],
    grant_types: ["authorization_code", "refresh_token"],
    // These apps have `webhooks` switched off, to show what a refused scope looks like.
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
      client_id: APPS.exchange.HF_EXCHANGE_CLIENT_ID,
      client_secret: APPS.exchange.HF_EXCHANGE_CLIENT_SECRET,
      grant_types: [EXCHANGE_GRANT],
      response_types: [],
      scope: "openid profile email read-repos write-repos inference-api",
    },
  ];
}
