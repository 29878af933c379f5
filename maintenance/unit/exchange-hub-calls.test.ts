import { afterAll, afterEach, expect, test, vi } from "vitest";
import { exchangeToken, whoami } from "@/lib/huggingface/exchange";
import { startSandbox } from "@/sandbox";
import { APPS, EXCHANGE_GRANT } from "@/sandbox/apps";

const hub = await startSandbox();
const client = {
  issuer: hub.url,
  clientId: APPS.exchange.HF_EXCHANGE_CLIENT_ID,
  clientSecret: APPS.exchange.HF_EXCHANGE_CLIENT_SECRET,
};
afterEach(() => {
  hub.reset();
  vi.useRealTimers();
});
afterAll(() => hub.stop());

test("an exchanged token reaches only the bound org", async () => {
  const issued = await exchangeToken(client, { email: "admin@example.com", scopes: ["read-repos"] });
  expect(issued.scopes).toEqual(["read-repos"]);
  expect(await whoami(hub.url, issued.accessToken)).toEqual({
    handle: "admin-alpaca",
    orgs: ["example-labs"],
  });
  const privateRepos = async (author) => {
    const response = await fetch(`${hub.url}/api/models?author=${author}`, {
      headers: { authorization: `Bearer ${issued.accessToken}` },
    });
    return (await response.json()).filter((repo) => repo.private).length;
  };
  expect([await privateRepos("example-labs"), await privateRepos("admin-alpaca")]).toEqual([15, 0]);
});

test.each([
  ["invalid_client", { clientSecret: "wrong" }, {}],
  [
    "invalid_client",
    { clientId: APPS.registered.AUTH_HUGGINGFACE_ID, clientSecret: APPS.registered.AUTH_HUGGINGFACE_SECRET },
    {},
  ],
  ["invalid_client", { clientSecret: client.clientSecret.replaceAll("_", "%5F") }, {}],
  ["invalid_grant", {}, { email: "outsider@example.com" }],
  ["invalid_scope", {}, { scopes: ["jobs"] }],
])("exchange fails as %s", async (code, credentials, request) => {
  const attempt = exchangeToken(
    { ...client, ...credentials },
    { email: "writer@example.com", scopes: ["openid"], ...request },
  );
  await expect(attempt).rejects.toMatchObject({ code, status: 400, temporary: false });
});

test("an exchange with no scopes is never sent", async () => {
  await expect(exchangeToken(client, { email: "writer@example.com", scopes: [] })).rejects.toThrow(
    "at least one scope",
  );
  expect(hub.seen(EXCHANGE_GRANT)).toEqual([]);
});
