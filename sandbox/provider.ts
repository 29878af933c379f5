import { generateKeyPairSync, randomBytes, sign } from "node:crypto";
import Provider, { errors, type Grant, type KoaContextWithOIDC } from "oidc-provider";
import { HUB_SCOPES, registeredClients } from "./apps";
import { identityClaims } from "./claims";
import { fetchDocument, httpDocument, isLoopback, RichDocumentError } from "./documents";
import { signingKey } from "./keys";
import { errorPage } from "./pages";
import { type Consent, consentOf, findAccount, type State, scopeSet } from "./state";
import { createStorage } from "./storage";

const DAY = 24 * 60 * 60;

export function createProvider(issuer: string, state: State, redirectUris: string[]): Provider {
  const provider = new Provider(issuer, {
    adapter: createStorage(
      (clientId) => httpDocument(state, clientId),
      (model) =>
        model === "RefreshToken"
          ? state.reuseEndsGrant
          : model === "AuthorizationCode" && state.codeReuseEndsGrant,
    ),
    clients: registeredClients(redirectUris),
    // The Hub lets a client refresh though its document names no `grant_types`.
    clientDefaults: { grant_types: ["authorization_code", "refresh_token"] },
    jwks: { keys: [signingKey("hub")] },
    cookies: { keys: [randomBytes(32).toString("hex")] },
    routes: { authorization: "/oauth/authorize", token: "/oauth/token", jwks: "/oauth/jwks" },
    features: {
      clientIdMetadataDocument: { enabled: true, ack: "draft-03" },
      devInteractions: { enabled: false },
      pushedAuthorizationRequests: { enabled: false },
      resourceIndicators: { enabled: false },
      rpInitiatedLogout: { enabled: false },
    },
    fetch: (url) => fetchDocument(state, String(url)),
    scopes: HUB_SCOPES,
    responseTypes: ["code"],
    claims: {
      profile: ["name", "preferred_username", "profile", "picture"],
      email: ["email", "email_verified"],
    },
    conformIdTokenClaims: false,
    extraParams: { orgIds: (ctx) => refuseUnknownScopes(ctx, state) },
    clientBasedCORS: () => false,
    expiresWithSession: () => false,
    issueRefreshToken: (_, client) => state.refreshTokens && client.grantTypeAllowed("refresh_token"),
    rotateRefreshToken: () => state.rotates,
    ttl: {
      AccessToken: () => state.tokenSeconds,
      RefreshToken: 90 * DAY,
      Grant: 365 * DAY,
      IdToken: 3600,
      Interaction: DAY,
      Session: 14 * DAY,
    },
    findAccount(_, id) {
      const account = findAccount(state, id);
      return (
        account && { accountId: id, claims: () => identityClaims(issuer, account, ["profile", "email"]) }
      );
    },
    loadExistingGrant: (ctx) => grantIfConsented(ctx, state),
    renderError(ctx, { error, error_description: description = error }, { cause }) {
      if (cause instanceof RichDocumentError) {
        ctx.status = 502;
        ctx.body = errorPage(cause.message);
        return;
      }
      ctx.status = 400;
      ctx.set("x-error-message", error === "invalid_client" ? "Invalid client_id" : error);
      ctx.body = errorPage(description);
    },
  });
  shapeTokens(provider, state);
  allowAnyLoopbackPort(provider);
  return provider;
}

/** As on the Hub, a redirect URI must match exactly, apart from the port of an http loopback one. */
export function allowAnyLoopbackPort(provider: Provider): void {
  provider.Client.prototype.redirectUriAllowed = function (uri) {
    return this.redirectUris?.some((known) => withoutFreePort(known) === withoutFreePort(uri)) ?? false;
  };
}

/** Records a grant so that it can be revoked. */
export async function saveGrant(grant: Grant, state: State): Promise<string> {
  const id = await grant.save();
  consentOf(state, grant.accountId ?? "", grant.clientId ?? "").grantIds.add(id);
  return id;
}

/** Ends every access token and refresh token that was issued under a consent. */
export async function endGrants(provider: Provider, { grantIds }: Consent): Promise<void> {
  for (const id of grantIds) await (await provider.Grant.find(id))?.destroy();
  grantIds.clear();
}

// Consent is remembered for each account, app and set of scopes.
async function grantIfConsented({ oidc }: KoaContextWithOIDC, state: State): Promise<Grant | undefined> {
  const owner = { accountId: oidc.account?.accountId ?? "", clientId: oidc.client?.clientId ?? "" };
  const scope = scopeSet(oidc.params?.scope);
  const consent = consentOf(state, owner.accountId, owner.clientId);
  if (!consent.scopeSets.has(scope)) return undefined;
  // With `prompt=consent`, the user has not authorized anything until they answer the screen.
  const isAuthorized = !oidc.prompts.has("consent") || oidc.result?.consent;
  if (state.endsEarlierGrants && isAuthorized) await endGrants(oidc.provider, consent);
  const grant = new oidc.provider.Grant(owner);
  for (const name of scope.split(" ")) {
    if (state.withheldScopes.includes(name)) grant.rejectOIDCScope(name);
    else grant.addOIDCScope(name);
  }
  await saveGrant(grant, state);
  return grant;
}

// oidc-provider ignores a scope that it does not know. The Hub fails the request.
function refuseUnknownScopes({ query }: KoaContextWithOIDC, state: State): void {
  const unknown = String(query.scope ?? "")
    .split(" ")
    .find((scope) => !HUB_SCOPES.includes(scope) || state.refusedScopes.includes(scope));
  if (unknown) throw new errors.InvalidScope("unknown scope", unknown);
}

function withoutFreePort(uri: string): string {
  return isLoopback(uri) ? uri.replace(/^(http:\/\/[^/]+):\d+/, "$1") : uri;
}

function shapeTokens(provider: Provider, state: State): void {
  const { privateKey } = generateKeyPairSync("ed25519");
  const encode = (value: object): string => Buffer.from(JSON.stringify(value)).toString("base64url");
  Object.assign(provider.AccessToken.prototype, {
    generateTokenId(this: { accountId: string; scope: string; format: string }): string {
      // The access token looks like the Hub's JWT, but oidc-provider stores and finds it by its whole value.
      this.format = "opaque";
      // The jti pads the token to `tokenBytes`. It is base64-encoded twice, and (3/4)² is 0.5625.
      const jti = randomBytes(Math.floor((state.tokenBytes - 190) * 0.5625)).toString("base64url");
      if (state.opaqueTokens) return `hf_oauth_${jti}`;
      const signed = `${encode({ alg: "EdDSA" })}.${encode({ sub: this.accountId, scope: this.scope, jti })}`;
      return `hf_oauth_${signed}.${sign(null, Buffer.from(signed), privateKey).toString("base64url")}`;
    },
  });
  Object.assign(provider.RefreshToken.prototype, {
    generateTokenId: (): string => `hf_oauth__refresh_${randomBytes(17).toString("hex")}`,
  });
}
