import type { Context } from "koa";
import { registeredClients } from "./apps";
import { ApiError, type Hub, requireCaller } from "./callers";
import { identityClaims, orgClaims } from "./claims";

export function discovery({ provider: { issuer }, state }: Hub, ctx: Context): void {
  ctx.body = {
    issuer,
    token_endpoint: `${issuer}/oauth/token`,
    authorization_endpoint: `${issuer}/oauth/authorize`,
    userinfo_endpoint: `${issuer}/oauth/userinfo`,
    jwks_uri: `${issuer}/oauth/jwks`,
    response_types_supported: ["code"],
    response_modes_supported: ["query"],
    id_token_signing_alg_values_supported: ["RS256"],
    subject_types_supported: ["public"],
    code_challenge_methods_supported: ["S256"],
    token_endpoint_auth_methods_supported: ["client_secret_basic", "client_secret_post"],
    client_id_metadata_document_supported: true,
    authorization_response_iss_parameter_supported: state.sendsIss || undefined,
    grant_types_supported: [...new Set(registeredClients([]).flatMap((client) => client.grant_types))],
  };
}

export async function userinfo(hub: Hub, ctx: Context): Promise<void> {
  const caller = await requireCaller(hub, ctx);
  const { account, scopes, isExchanged } = caller;
  if (isExchanged && !hub.state.userinfoAcceptsExchanged)
    throw new ApiError(401, "Invalid username or password.");
  ctx.body = {
    ...identityClaims(hub.provider.issuer, account, scopes),
    isPro: account.isPro ?? false,
    ...(scopes.includes("read-billing") && { canPay: account.isPro ?? false, billingMode: "prepaid" }),
    orgs: orgClaims(hub.provider.issuer, hub.state, caller),
  };
}

export async function whoami(hub: Hub, ctx: Context): Promise<void> {
  const caller = await requireCaller(hub, ctx);
  const { account, scopes, expiresAt, isExchanged } = caller;
  const state = isExchanged ? { ...hub.state, orgsNeedMemberships: false } : hub.state;
  ctx.body = {
    type: "user",
    id: account.id,
    name: account.handle,
    fullname: account.name,
    avatarUrl: `/avatars/${account.id}.svg`,
    isPro: account.isPro ?? false,
    ...(scopes.includes("email") && { email: account.email, emailVerified: true }),
    orgs: orgClaims(hub.provider.issuer, state, caller).map(
      ({ sub, preferred_username, name, picture, ...rest }) => ({
        ...rest,
        type: "org",
        id: sub,
        name: preferred_username,
        fullname: name,
        avatarUrl: picture,
      }),
    ),
    auth: { type: "oauth", expiresAt },
  };
}

export function avatar(_: Hub, ctx: Context): void {
  const hue = (Number.parseInt(ctx.path.slice("/avatars/".length, 13), 16) || 0) % 360;
  ctx.type = "svg";
  ctx.body = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 8 8"><path d="M0 0h8v8H0z" fill="hsl(${hue} 55% 55%)"/><circle cx="6" cy="6" r="4" fill="hsl(${hue + 45} 75% 75%)"/></svg>`;
}
