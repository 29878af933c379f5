import { customFetch } from "next-auth";
import { expect, test, vi } from "vitest";
import { cimdResponse, customScope, describeScope, HuggingFace } from "@/lib/huggingface";

const cimd = { origin: "https://app.example/" };

test.each([
  [{ clientId: "id", clientSecret: "secret" }, "id", "client_secret_basic"],
  [{ clientId: "id" }, "id", "none"],
  [{ cimd }, "https://app.example/.well-known/oauth-cimd", "none"],
])("%j sets the client, always with PKCE, state and nonce", (options, clientId, method) => {
  expect(HuggingFace(options)).toMatchObject({
    clientId,
    client: { token_endpoint_auth_method: method },
    checks: ["pkce", "state", "nonce"],
  });
});

test("the environment fills in what options leave out, however it was pasted", () => {
  vi.stubEnv("AUTH_HUGGINGFACE_ID", ' "id" ');
  vi.stubEnv("AUTH_HUGGINGFACE_SECRET", " ");
  vi.stubEnv("AUTH_HUGGINGFACE_ISSUER", "https://hub.example/");
  expect(HuggingFace()).toMatchObject({
    clientId: "id",
    issuer: "https://hub.example",
    client: { token_endpoint_auth_method: "none" },
  });
  expect(HuggingFace({ clientId: "other" }).clientId).toBe("other");
});

test("the document follows the provider's id, and base path, and takes extra fields", async () => {
  const orgId = "a".repeat(24);
  const provider = HuggingFace({
    id: "hf",
    orgId,
    scopes: [customScope("read-mcp")],
    cimd: {
      ...cimd,
      basePath: "/auth",
      extra: { policy_uri: "https://app.example/policy", client_id: "ignored" },
    },
  });
  expect(provider.authorization.params).toEqual({ scope: "openid read-mcp", orgIds: orgId });
  expect(await cimdResponse(provider).json()).toEqual({
    client_id: "https://app.example/.well-known/oauth-cimd",
    client_name: "app.example",
    client_uri: "https://app.example",
    token_endpoint_auth_method: "none",
    redirect_uris: ["https://app.example/auth/callback/hf"],
    policy_uri: "https://app.example/policy",
  });
});

test("mistakes in the options are named", () => {
  expect(() => HuggingFace({ cimd, scopes: ["read-repo"], orgId: "acme" })).toThrow(
    /Did you mean "read-repos".*not its handle/,
  );
  expect(() => HuggingFace({ cimd, issuer: "http://hub.example" })).toThrow("issuer must be an https URL");
});

test("with no client and no origin it warns in Next.js, and not in a worker, which signs nobody in", () => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  HuggingFace();
  expect(warn).not.toHaveBeenCalled();
  vi.stubEnv("NEXT_RUNTIME", "nodejs");
  expect(cimdResponse(HuggingFace()).status).toBe(503);
  HuggingFace({ cimd: { origin: "http://localhost:3000" } });
  expect(warn.mock.calls.join()).toMatch(/There is no client.*cannot fetch a client document/);
  HuggingFace();
  expect(warn).toHaveBeenCalledTimes(2);
  for (let port = 1; port < 50; port++) HuggingFace({ cimd: { origin: `http://localhost:${port}` } });
  expect(warn.mock.calls.length).toBeLessThanOrEqual(10);
});

test("scopes given as for the stock provider count", () => {
  expect(HuggingFace({ cimd, authorization: { params: { scope: "profile jobs" } } }).hub.scopes).toEqual([
    "openid",
    "profile",
    "jobs",
  ]);
});

test("in a Space, its app, scopes, Hub and host are the defaults, and give way to the owner's own app", () => {
  const space = {
    SPACE_HOST: "example-app.hf.space,app.example",
    OAUTH_CLIENT_ID: "space-id",
    OAUTH_CLIENT_SECRET: "space-secret",
    OAUTH_SCOPES: "openid profile jobs",
    OPENID_PROVIDER_URL: "https://hub.example",
  };
  for (const [name, value] of Object.entries(space)) vi.stubEnv(name, value);
  expect(HuggingFace()).toMatchObject({
    hub: {
      client: { clientId: "space-id", clientSecret: "space-secret", issuer: "https://hub.example" },
      scopes: ["openid", "profile", "jobs"],
    },
    clientMetadata: { client_uri: "https://example-app.hf.space" },
  });
  expect(HuggingFace({ clientId: "own" }).hub).toMatchObject({
    client: { clientId: "own", clientSecret: undefined },
    scopes: ["openid", "profile", "email"],
  });
});

test("a custom scope with a description is described, and is not taken for a typo", () => {
  expect(() => HuggingFace({ cimd, scopes: [customScope("read-repo2")] })).toThrow("Did you mean");
  const scope = customScope("read-repo2", "Read the second kind of repository");
  expect(HuggingFace({ cimd, scopes: [scope] }).hub.scopes).toContain("read-repo2");
  expect(describeScope(scope)).toBe("Read the second kind of repository");
});

test("Auth.js finds the provider's own fetch, which checks the org", () => {
  expect(HuggingFace({ cimd })[customFetch]).toBeTypeOf("function");
});

test.each([
  [undefined, undefined],
  ["/logo.png", "https://app.example/logo.png"],
  ["https://cdn.example/logo.png", "https://cdn.example/logo.png"],
])("the logo %j is published as %j", (logo, uri) => {
  expect(HuggingFace({ cimd: { origin: "https://app.example", logo } }).clientMetadata.logo_uri).toBe(uri);
});
