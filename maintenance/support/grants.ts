// Gets real grants from a sandbox, with no app.
import { hash } from "node:crypto";
import { Visitor } from "../../e2e/support/visitor";
import { createAccounts } from "../../sandbox/accounts";
import { APPS } from "../../sandbox/apps";

export const clientOf = (issuer) => ({
  issuer,
  clientId: APPS.registered.AUTH_HUGGINGFACE_ID,
  clientSecret: APPS.registered.AUTH_HUGGINGFACE_SECRET,
});

/** Passes the sandbox's screens, and returns the `account` that Auth.js would make of the result. */
export async function authorize(issuer, account, scope = "openid write-repos", client = clientOf(issuer)) {
  const code_verifier = "v".repeat(43);
  const common = { client_id: client.clientId, redirect_uri: "http://localhost/oauth/callback/huggingface" };
  const query = new URLSearchParams({
    ...common,
    scope,
    response_type: "code",
    code_challenge_method: "S256",
    code_challenge: hash("sha256", code_verifier, "base64url"),
  });
  const visitor = new Visitor();
  let response = await visitor.open(`${issuer}/oauth/authorize?${query}`);
  while (response.ok) response = await visitor.open(response.url, { account }, "/callback");
  const code = new URL(response.headers.get("location")).searchParams.get("code");
  const answer = await fetch(`${issuer}/oauth/token`, {
    method: "POST",
    headers: client.clientSecret && {
      authorization: `Basic ${btoa(`${client.clientId}:${client.clientSecret}`)}`,
    },
    body: new URLSearchParams({ ...common, grant_type: "authorization_code", code, code_verifier }),
  });
  return {
    provider: "huggingface",
    providerAccountId: createAccounts()[account].id,
    ...(await answer.json()),
  };
}
