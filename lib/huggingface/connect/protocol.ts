// The two steps of OAuth's authorization code flow, with PKCE, state and nonce.
import * as oauth from "oauth4webapi";
import { isHubError } from "../errors";
import { hubJson } from "../http";
import { text } from "../json";
import { basicCredentials, type Client, parseTokens } from "../tokens";
import type { Grant } from "../vault/records";
import { Failure } from "./failures";
import type { Flow } from "./flow";

/** The app, as the Hub knows it. */
export type App = Client & { issuer: string; redirectUri: string };

export function newSecrets(): Pick<Flow, "state" | "nonce" | "verifier"> {
  return {
    state: oauth.generateRandomState(),
    nonce: oauth.generateRandomNonce(),
    verifier: oauth.generateRandomCodeVerifier(),
  };
}

export async function authorizeUrl(app: App, flow: Flow, orgId: string | undefined): Promise<string> {
  const query = new URLSearchParams({
    response_type: "code",
    client_id: app.clientId,
    redirect_uri: app.redirectUri,
    scope: flow.scopes.join(" "),
    state: flow.state,
    nonce: flow.nonce,
    code_challenge: await oauth.calculatePKCECodeChallenge(flow.verifier),
    code_challenge_method: "S256",
    // The browser may be logged in to the Hub as someone else, and only the consent screen shows that.
    prompt: "consent",
    ...(orgId && { orgIds: orgId }),
  });
  return `${app.issuer}/oauth/authorize?${query}`;
}

/** Checks the Hub's answer, and trades its code for a grant. Throws a `Failure` or a `HubError`. */
export async function redeem(app: App, flow: Flow, answer: URLSearchParams): Promise<Grant> {
  const { issuer, clientId, redirectUri, fetch } = app;
  const server = { issuer, token_endpoint: `${issuer}/oauth/token` };
  const client = { client_id: clientId };
  const sentAt = Date.now();
  try {
    const response = await oauth.authorizationCodeGrantRequest(
      server,
      client,
      (_server, _client, form, headers) => {
        if (app.clientSecret) headers.set("authorization", basicCredentials(app));
        else form.set("client_id", clientId);
      },
      oauth.validateAuthResponse(server, client, answer, flow.state),
      redirectUri,
      flow.verifier,
      {
        // The provider takes an http issuer only on loopback.
        [oauth.allowInsecureRequests]: true,
        [oauth.customFetch]: async (url, init) =>
          Response.json(await hubJson(url, { ...init, fetch, timeoutMs: 10_000 })),
      },
    );
    const result = await oauth.processAuthorizationCodeResponse(server, client, response, {
      expectedNonce: flow.nonce,
    });
    // With `expectedNonce`, an answer that has no ID token has been refused.
    const { sub, preferred_username } = oauth.getValidatedIdTokenClaims(result) as oauth.IDToken;
    const tokens = { ...parseTokens(result, flow.scopes, sentAt), refreshToken: result.refresh_token ?? "" };
    return { issuer, clientId, tokens, account: { hubId: sub, handle: text(preferred_username) } };
  } catch (error) {
    throw isHubError(error) ? error : asFailure(error as Error);
  }
}

// Only the message is kept, as the error's `cause` can hold the tokens.
function asFailure(error: Error): Failure {
  if (!(error instanceof oauth.AuthorizationResponseError)) return new Failure("hub_refused", error.message);
  if (error.error === "access_denied") return new Failure("cancelled");
  if (error.error === "invalid_scope")
    return new Failure("scope_refused", "The Hub refused a scope. Enable it for your app on the Hub.");
  const isOutage = error.error === "server_error" || error.error === "temporarily_unavailable";
  return new Failure(isOutage ? "hub_unreachable" : "hub_refused", error.message);
}
