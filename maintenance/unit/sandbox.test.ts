import { hash } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { afterAll, afterEach, expect, onTestFinished, test, vi } from "vitest";
import { Visitor } from "@/e2e/support/visitor";
import { startSandbox } from "@/sandbox";
import { LABS } from "@/sandbox/accounts";
import { APPS } from "@/sandbox/apps";

const hub = await startSandbox();
afterAll(() => hub.stop());
afterEach(() => hub.reset());

const code_verifier = "v".repeat(43);
const client = {
  client_id: APPS.public.AUTH_HUGGINGFACE_ID,
  redirect_uri: "http://localhost:5/oauth/callback/huggingface",
};
const request = {
  ...client,
  response_type: "code",
  scope: "openid profile",
  code_challenge_method: "S256",
  code_challenge: hash("sha256", code_verifier, "base64url"),
};
const authorizeUrl = (changes) =>
  `${hub.url}/oauth/authorize?${new URLSearchParams({ ...request, ...changes })}`;
const token = async (form) =>
  (
    await fetch(`${hub.url}/oauth/token`, {
      method: "POST",
      body: new URLSearchParams({ ...client, ...form }),
    })
  ).json();
const get = async (path, { access_token }) =>
  (await fetch(hub.url + path, { headers: { authorization: `Bearer ${access_token}` } })).json();

async function signIn(account, changes = {}) {
  const visitor = new Visitor();
  let response = await visitor.open(authorizeUrl(changes));
  for (const form of [{ account }, { org: LABS.id }])
    response = await visitor.open(response.url, form, "/callback");
  const code = new URL(response.headers.get("location")).searchParams.get("code");
  return token({ grant_type: "authorization_code", code, code_verifier, ...changes });
}

/** Serves a client document with the fields on the Hub's page, and returns its client id. */
function serveDocument(scheme, more = {}) {
  const origin = `${scheme}://localhost:5`;
  const client_id = `${origin}/${crypto.randomUUID()}`;
  const document = {
    client_id,
    client_name: "Example",
    redirect_uris: [client.redirect_uri],
    token_endpoint_auth_method: "none",
    logo_uri: `${origin}/logo.svg`,
    client_uri: origin,
    ...more,
  };
  // A real https server would need a certificate that this process trusted when it started.
  const realFetch = fetch;
  vi.spyOn(globalThis, "fetch").mockImplementation(async (url, init) =>
    url === client_id ? Response.json(document) : realFetch(url, init),
  );
  return client_id;
}

test("tokens have the Hub's shape, orgs are in userinfo alone, and everything is single-use", async () => {
  const visitor = new Visitor();
  let response = await visitor.open(authorizeUrl());
  for (const form of [{ account: "admin" }, { org: LABS.id }])
    response = await visitor.open(response.url, form, "/callback");
  const answer = new URL(response.headers.get("location")).searchParams;
  expect([response.status, [...answer.keys()]]).toEqual([303, ["code"]]);

  const redeem = { grant_type: "authorization_code", code: answer.get("code"), code_verifier };
  const tokens = await token(redeem);
  expect(tokens).toMatchObject({
    token_type: "bearer",
    expires_in: 28_800,
    refresh_token: expect.stringMatching(/^hf_oauth__refresh_\w{34}$/),
  });
  expect(tokens.access_token).toMatch(/^hf_oauth_[\w.-]{1000,1100}$/);
  expect(JSON.parse(Buffer.from(tokens.id_token.split(".")[1], "base64url"))).not.toHaveProperty("orgs");
  const { orgs } = await (
    await fetch(`${hub.url}/oauth/userinfo`, { headers: { authorization: `Bearer ${tokens.access_token}` } })
  ).json();
  expect(orgs.map(({ roleInOrg }) => roleInOrg)).toEqual(["admin", undefined]);

  const refresh = { grant_type: "refresh_token", refresh_token: tokens.refresh_token };
  expect([await token(refresh), await token(refresh), await token(redeem)].map(({ error }) => error)).toEqual(
    [undefined, "invalid_grant", "invalid_grant"],
  );
});

test.each([
  [{ client_id: "unknown" }, 400],
  [{ redirect_uri: "http://localhost:5/elsewhere" }, 400],
  [{ redirect_uri: "http://[::1]:5/oauth/callback/huggingface" }, 400],
  [{ scope: "openid made-up" }, "invalid_scope"],
  [{ code_challenge: "", code_challenge_method: "" }, "invalid_request"],
  [{ prompt: "none" }, "login_required"],
])("authorize refuses %j", async (changes, expected) => {
  const { status, headers } = await fetch(authorizeUrl(changes), { redirect: "manual" });
  expect(URL.parse(headers.get("location"))?.searchParams.get("error") ?? status).toBe(expected);
});

test.each([
  [200, {}, 303],
  [302, {}, 400],
  [200, { client_id: "http://localhost/other" }, 400],
  [200, { client_secret: "s" }, 400],
  [200, { client_name: "x".repeat(6000) }, 400],
  [200, { redirect_uris: ["http://localhost/other"] }, 400],
])("a client document served with %i and %# is judged", async (status, changes, expected) => {
  const server = createServer((_, response) => {
    const document = {
      client_id,
      redirect_uris: [client.redirect_uri],
      token_endpoint_auth_method: "none",
      ...changes,
    };
    response.writeHead(status, { location: "/" }).end(JSON.stringify(document));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  const client_id = `http://127.0.0.1:${server.address().port}/cimd`;
  expect((await fetch(authorizeUrl({ client_id }), { redirect: "manual" })).status).toBe(expected);
});

test.each(["http", "https"])(
  "a bare %s client document can refresh, and ask for more scopes",
  async (scheme) => {
    const client_id = serveDocument(scheme);
    const { refresh_token } = await signIn("admin", { client_id });
    expect(await token({ client_id, grant_type: "refresh_token", refresh_token })).toMatchObject({
      scope: "openid profile",
    });
    const scope = "manage-repos openid webhooks";
    expect(await signIn("admin", { client_id, scope })).toMatchObject({ scope });
  },
);

test.each([
  ["http", { grant_types: ["authorization_code"] }],
  ["http", { response_types: ["code"] }],
  ["https", { grant_types: ["authorization_code"] }],
  ["https", { response_types: ["code"] }],
])("an %s client document with %j gets 502, unless that is switched off", async (scheme, more) => {
  const url = authorizeUrl({ client_id: serveDocument(scheme, more) });
  expect((await fetch(url, { redirect: "manual" })).status).toBe(502);
  hub.state.refusesRichDocuments = false;
  expect((await fetch(url, { redirect: "manual" })).status).toBe(303);
});

test.each([
  ["openid", []],
  ["openid profile", ["name"]],
  ["openid email", ["email", "email_verified"]],
])("the ID token and whoami hold only what %s grants", async (scope, expected) => {
  const tokens = await signIn("admin", { scope });
  const claims = JSON.parse(Buffer.from(tokens.id_token.split(".")[1], "base64url"));
  expect(["name", "email", "email_verified"].filter((name) => name in claims)).toEqual(expected);
  expect((await get("/api/whoami-v2", tokens)).emailVerified).toBe(claims.email_verified);
});

test.each(["/oauth/userinfo", "/api/whoami-v2"])(
  "%s may omit empty lists, but no restriction",
  async (path) => {
    const [admin, pending] = [await signIn("admin"), await signIn("sso")];
    const lists = async (tokens) => {
      const [labs] = (await get(path, tokens)).orgs;
      return [labs.securityRestrictions, labs.resourceGroups];
    };
    expect(await lists(admin)).toEqual([[], []]);
    hub.state.emptyLists = false;
    expect(await lists(admin)).toEqual([undefined, undefined]);
    expect(await lists(pending)).toEqual([["sso"], undefined]);
  },
);

test.each(["/oauth/userinfo", "/api/whoami-v2"])(
  "%s may list orgs only with read-memberships",
  async (path) => {
    hub.state.orgsNeedMemberships = true;
    expect((await get(path, await signIn("admin"))).orgs).toEqual([]);
    expect((await get(path, await signIn("admin", { scope: "openid read-memberships" }))).orgs).toHaveLength(
      2,
    );
  },
);

test("token answers may leave the scope out", async () => {
  hub.state.omitsScope = true;
  const tokens = await signIn("admin");
  const refreshed = await token({ grant_type: "refresh_token", refresh_token: tokens.refresh_token });
  for (const answer of [tokens, refreshed]) {
    expect(answer).toHaveProperty("access_token");
    expect(answer).not.toHaveProperty("scope");
  }
});

test("authorize passes the browser to an SSO host until a reset", async () => {
  hub.state.ssoRedirect = "http://localhost:5/sso";
  const { status, headers } = await fetch(authorizeUrl(), { redirect: "manual" });
  expect([status, headers.get("location")]).toEqual([303, "http://localhost:5/sso"]);
  hub.reset();
  expect(await signIn("admin")).toHaveProperty("access_token");
});

test.each([
  ["GET", "/api/collections"],
  ["DELETE", "/api/whoami-v2"],
  ["POST", "/oauth/revoke"],
])("%s %s says how to add the route", async (method, path) => {
  const response = await fetch(hub.url + path, { method });
  const error = `The sandbox lacks ${method} ${path}. Try this call on the Hub, or mock it.`;
  expect([response.status, response.headers.get("x-error-message"), await response.json()]).toEqual([
    404,
    error,
    { error },
  ]);
});

test.each([
  [false, 200],
  [true, 502],
])(
  "with refusesSvgLogos %s, a stranger gets to log in, and the consent screen answers %i",
  async (refuses, status) => {
    hub.state.refusesSvgLogos = refuses;
    const visitor = new Visitor();
    const login = await visitor.open(authorizeUrl({ client_id: serveDocument("https") }));
    expect([login.status, (await visitor.open(login.url, { account: "admin" })).status]).toEqual([
      200,
      status,
    ]);
  },
);

test("the Space's page frames an app on this machine, and nothing else", async () => {
  const page = (app) => fetch(`${hub.url}/space?${new URLSearchParams({ app })}`);
  expect(await (await page('http://localhost:3000/"a')).text()).toContain(
    'src="http://localhost:3000/&#34;a"',
  );
  for (const app of ["https://app.example", "javascript://localhost/%0Aalert(1)", "localhost:3000"])
    expect((await page(app)).status, app).toBe(400);
});
