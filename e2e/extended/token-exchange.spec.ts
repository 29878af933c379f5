import { EXCHANGE_GRANT } from "../../sandbox/apps";
import { BASE64_CLIENT } from "../../sandbox/company";
import { test as base, expect } from "../fixtures";
import { TEST_SECRET } from "../support/app";
import { commandsAgainst } from "../support/commands";

const test = base.extend({ run: ({ hub }, use) => use(commandsAgainst(hub)) });

test("token prints only the token, or everything as JSON, and audits on stderr", async ({ hub, run }) => {
  const plain = await run("token", ["member@example.com", "--scope", "read-repos"]);
  expect(plain).toMatchObject({ code: 0, stdout: expect.stringMatching(/^hf_oauth_\S+\n$/) });
  expect(JSON.parse(plain.stderr)).toMatchObject({
    event: "token_exchange",
    actor: { via: "cli" },
    scopes: ["read-repos"],
    outcome: "issued",
  });
  const whoami = await fetch(`${hub.url}/api/whoami-v2`, {
    headers: { authorization: `Bearer ${plain.stdout.trim()}` },
  });
  expect(await whoami.json()).toMatchObject({ name: "member-meerkat" });

  const json = await run("token", ["Writer@example.com", "--scope", "OpenID, email", "--json"]);
  expect(JSON.parse(json.stdout)).toEqual({
    accessToken: expect.any(String),
    email: "writer@example.com",
    scopes: ["openid", "email"],
    expiresAt: expect.any(String),
  });
  expect(await run("token", ["--help"])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("Exit codes"),
  });
});

test("token has an exit code for each kind of failure", async ({ hub, run }) => {
  const member = "member@example.com";
  for (const [code, args, settings, fault] of [
    [2, [member, "--scopes"]],
    [2, [member, "writer@example.com"]],
    [3, [member], { HF_EXCHANGE_ORG_ID: "" }],
    [4, [member, "--scope", "write-repos"]],
    [6, [member], { HF_EXCHANGE_CLIENT_SECRET: "wrong" }],
    [7, ["outsider@example.com"]],
    [8, [member, "--scope", "jobs"], { HF_EXCHANGE_SCOPES: "jobs" }],
    [9, [member], {}, { status: 429 }],
    [10, [member], {}, { drop: true }],
    [11, [member], {}, { status: 504 }],
    [12, [member], {}, { status: 200, body: {} }],
  ]) {
    hub.state.faults = fault ? [{ on: EXCHANGE_GRANT, ...fault }] : [];
    expect(await run("token", args, settings)).toEqual({
      code,
      stdout: "",
      stderr: expect.stringMatching(/\w/),
    });
  }
});

test("the doctor checks the company's settings and its discovery document, and warns of Vercel without Redis", async ({
  hub,
  run,
}) => {
  const settings = { AUTH_SECRET: TEST_SECRET, AUTH_URL: "https://app.example", ...hub.company.settings };
  for (const [change, code, text] of [
    [{}, 0, "https://app.example/oauth/callback/company"],
    [{}, 0, "this also needs REDIS_URL"],
    [{ VERCEL: "1" }, 0, "Warning: REDIS_URL is not set"],
    [{ AUTH_COMPANY_SECRET: "" }, 1, "Problem: AUTH_COMPANY_SECRET is not set"],
    [{ AUTH_COMPANY_ISSUER: `${hub.url}/realms/none` }, 1, "has no discovery document"],
    [
      { AUTH_COMPANY_ISSUER: hub.url.replace("127.0.0.1", "localhost") },
      1,
      "must be exactly what its discovery document says",
    ],
  ]) {
    expect(await run("doctor", [], { ...settings, ...change })).toMatchObject({
      code,
      stdout: expect.stringContaining(text),
    });
  }
});

test("the doctor tests the company's secret, or says that it cannot, and names the secrets that it never tests", async ({
  hub,
  run,
}) => {
  const settings = { AUTH_SECRET: TEST_SECRET, AUTH_URL: "https://app.example", ...hub.company.settings };
  const onlyChecksCodes = { on: "/company/token", status: 400, body: { error: "invalid_grant" } };
  const inForm = { ...BASE64_CLIENT, AUTH_COMPANY_AUTH_METHOD: "client_secret_post" };
  for (const [change, switches, code, text] of [
    [
      BASE64_CLIENT,
      {},
      0,
      /Not checked +HF_EXCHANGE_CLIENT_ID.*accepted by the provider, as client_secret_basic/s,
    ],
    [{ AUTH_COMPANY_SECRET: "wrong-secret" }, {}, 1, /Problem: The provider refuses AUTH_COMPANY_ID or/],
    [BASE64_CLIENT, { companyDecodesBasic: false }, 1, /Set AUTH_COMPANY_AUTH_METHOD=client_secret_post/],
    [inForm, { companyDecodesBasic: false }, 0, /accepted by the provider, as client_secret_post/],
    [{}, { faults: [onlyChecksCodes] }, 0, /Not checked +AUTH_COMPANY_SECRET/],
    [{}, { faults: [{ on: "/company/token", status: 503 }] }, 0, /Not checked +AUTH_COMPANY_SECRET/],
  ]) {
    hub.reset();
    Object.assign(hub.state, switches);
    const result = await run("doctor", [], { ...settings, ...change });
    expect(result).toMatchObject({ code, stdout: expect.stringMatching(text) });
    expect(JSON.stringify(result)).not.toContain({ ...settings, ...change }.AUTH_COMPANY_SECRET);
    expect(hub.seen(EXCHANGE_GRANT)).toEqual([]);
  }
});
