// The doctor's checks of token exchange and company sign-in.
import { randomUUID } from "node:crypto";
import type { Problem, Settings } from "../../lib/auth";
import { type CompanyConfig, getConfig } from "../../lib/config";
import { isObject, type JsonObject, parseAddress } from "../../lib/huggingface";

type Show = (label: string, value: string) => void;
type Client = NonNullable<CompanyConfig["client"]>;

/** Describes both features through `show`, with what it cannot check. Returns the problems that it finds. */
export async function checkTokenExchange(settings: Settings, show: Show): Promise<string[]> {
  const { exchange, company, problems, redisUrl } = getConfig();
  const unset = (part: string): string =>
    problems.some(({ blocks }) => blocks === part) ? "misconfigured" : "not set up";
  show(
    "Token exchange",
    exchange ? `org ${exchange.orgId}, at most: ${exchange.scopes.join(" ")}` : unset("exchange"),
  );
  if (exchange && !redisUrl) show("", "On Vercel, or with several instances, this also needs REDIS_URL.");
  if (exchange) {
    show(
      "Not checked",
      "HF_EXCHANGE_CLIENT_ID and HF_EXCHANGE_CLIENT_SECRET, as that would issue a token. Test them with: npm run -s token -- YOUR-EMAIL",
    );
  }

  const bridge: { providerId: string; problems?: Problem[] } | undefined = settings.config.bridge;
  const faults = bridge?.problems?.map(({ message }) => message) ?? [];
  const { client, domains, scopes } = company;
  const inCode = bridge && `"${bridge.providerId}", which is set up in code`;
  show(
    "Company sign-in",
    client ? `${domains.join(", ")}, with: ${scopes.join(" ")}` : (inCode ?? unset("company")),
  );
  if (!bridge) return faults;
  const callbackUrl = `${settings.origin}${settings.basePath}/callback/${bridge.providerId}`;
  show("Its callback", callbackUrl);
  if (client) faults.push(...(await checkProvider(client, callbackUrl, show)));
  const credentials = client ? "" : "its credentials, ";
  show(
    "Not checked",
    `At the provider: ${credentials}that callback, who is assigned, and the verified-email claim. Sign in once to test them.`,
  );
  return faults;
}

async function checkProvider(client: Client, callbackUrl: string, show: Show): Promise<string[]> {
  const url = `${client.issuer.replace(/\/$/, "")}/.well-known/openid-configuration`;
  const { status, body } = await request(url);
  if (status !== 200 || !body) {
    return [
      `AUTH_COMPANY_ISSUER has no discovery document: ${url} ${status ? `answers ${status}` : "does not answer"}.`,
    ];
  }
  if (URL.parse(String(body.issuer))?.href !== new URL(client.issuer).href) {
    return [
      `AUTH_COMPANY_ISSUER must be exactly what its discovery document says, which is ${JSON.stringify(body.issuer)}. For Entra, use your own tenant's id.`,
    ];
  }
  const missing = ["authorization_endpoint", "token_endpoint", "userinfo_endpoint"].filter(
    (name) => !String(body[name]).includes("://") || !parseAddress(String(body[name])),
  );
  if (missing.length > 0)
    return [`AUTH_COMPANY_ISSUER's discovery document has no https URL as ${missing.join(", ")}.`];
  return checkSecret(client, String(body.token_endpoint), callbackUrl, show);
}

// The app cannot redeem a real code without a user, so this sends a made-up one. A provider that refuses only the
// code has accepted the secret, provided that it does refuse a wrong secret sent with the same code.
async function checkSecret(
  client: Client,
  tokenUrl: string,
  callbackUrl: string,
  show: Show,
): Promise<string[]> {
  async function redeem(method: string, secret: string): Promise<"client" | "code" | "unclear"> {
    const inForm = method === "client_secret_post";
    // This is how Auth.js encodes Basic credentials.
    const basic = btoa([client.clientId, secret].map(encodeURIComponent).join(":"));
    const { status, body } = await request(tokenUrl, {
      method: "POST",
      headers: inForm ? {} : { authorization: `Basic ${basic}` },
      body: new URLSearchParams({
        grant_type: "authorization_code",
        code: randomUUID(),
        code_verifier: randomUUID() + randomUUID(),
        redirect_uri: callbackUrl,
        ...(inForm && { client_id: client.clientId, client_secret: secret }),
      }),
    });
    if (body?.error === "invalid_client" || status === 401) return "client";
    return body?.error === "invalid_grant" || body?.error === "invalid_request" ? "code" : "unclear";
  }

  const method = client.client?.token_endpoint_auth_method ?? "client_secret_basic";
  const refused = await redeem(method, client.clientSecret);
  if (refused === "client") {
    const other = method === "client_secret_post" ? "client_secret_basic" : "client_secret_post";
    return (await redeem(other, client.clientSecret)) === "code"
      ? [
          `The provider refuses AUTH_COMPANY_SECRET as ${method}, but not as ${other}. Set AUTH_COMPANY_AUTH_METHOD=${other}.`,
        ]
      : [
          "The provider refuses AUTH_COMPANY_ID or AUTH_COMPANY_SECRET. Copy both again, and check that the secret has not expired.",
        ];
  }
  if (refused === "code" && (await redeem(method, randomUUID())) === "client") {
    show("Its secret", `accepted by the provider, as ${method}`);
  } else {
    show("Not checked", "AUTH_COMPANY_SECRET, as the provider's answers do not show whether it is right.");
  }
  return [];
}

/** Returns the status, which is absent if nothing answers, and the body if that is a JSON object. */
async function request(url: string, init?: RequestInit): Promise<{ status?: number; body?: JsonObject }> {
  const options = { ...init, redirect: "manual", signal: AbortSignal.timeout(10_000) } as const;
  const response = await fetch(url, options).catch(() => undefined);
  const body: unknown = await response?.json().catch(() => undefined);
  return { status: response?.status, body: isObject(body) ? body : undefined };
}
