import { hash } from "node:crypto";
import { decodeJwt } from "jose";
import { afterAll, afterEach, expect, test } from "vitest";
import { Visitor } from "@/e2e/support/visitor";
import { startSandbox } from "@/sandbox";
import { LABS } from "@/sandbox/accounts";
import { APPS, EXCHANGE_GRANT } from "@/sandbox/apps";

const hub = await startSandbox({ redirectUris: ["https://localhost:5/oauth/callback/huggingface"] });
afterAll(() => hub.stop());
afterEach(() => hub.reset());

const { url: company, settings } = hub.company;
const code_verifier = "v".repeat(43);
const redirect_uri = "http://localhost:5/oauth/callback/company";
const get = (url, { access_token }) => fetch(url, { headers: { authorization: `Bearer ${access_token}` } });
const post = (url, id, secret, form) =>
  fetch(url, {
    method: "POST",
    headers: { authorization: `Basic ${btoa(`${id}:${secret}`)}` },
    body: new URLSearchParams(form),
  });

async function exchange(scope) {
  const { HF_EXCHANGE_CLIENT_ID: id, HF_EXCHANGE_CLIENT_SECRET: secret } = APPS.exchange;
  const subject = {
    subject_token_type: "urn:huggingface:token-type:user-email",
    subject_token: "admin@example.com",
  };
  return (
    await post(`${hub.url}/oauth/token`, id, secret, { grant_type: EXCHANGE_GRANT, ...subject, scope })
  ).json();
}

const query = (changes) =>
  new URLSearchParams({
    client_id: settings.AUTH_COMPANY_ID,
    redirect_uri,
    response_type: "code",
    scope: "openid profile email",
    code_challenge_method: "S256",
    code_challenge: hash("sha256", code_verifier, "base64url"),
    ...changes,
  });

async function pick(form, visitor = new Visitor()) {
  const picker = await visitor.open(`${company}/authorize?${query()}`, undefined, "/callback");
  expect(await picker.text()).toContain("<h1>Choose your company account</h1>");
  return new URL((await visitor.open(picker.url, form, "/callback")).headers.get("location")).searchParams;
}

const redeem = (answer, secret = settings.AUTH_COMPANY_SECRET) =>
  post(`${company}/token`, settings.AUTH_COMPANY_ID, secret, {
    grant_type: "authorization_code",
    code: answer.get("code"),
    code_verifier,
    redirect_uri,
  });

/** Returns the claims of the ID token, and those of userinfo. */
async function signIn(account, visitor) {
  const tokens = await (await redeem(await pick({ account }, visitor))).json();
  return [decodeJwt(tokens.id_token), await (await get(`${company}/userinfo`, tokens)).json()];
}

test("userinfo may refuse an exchanged token, which whoami still takes", async () => {
  const tokens = await exchange("openid");
  expect((await get(`${hub.url}/oauth/userinfo`, tokens)).status).toBe(200);
  hub.state.userinfoAcceptsExchanged = false;
  expect((await get(`${hub.url}/oauth/userinfo`, tokens)).status).toBe(401);
  expect((await get(`${hub.url}/api/whoami-v2`, tokens)).status).toBe(200);
});

test("whoami lists the bound org even when orgs need read-memberships", async () => {
  hub.state.orgsNeedMemberships = true;
  const tokens = await exchange("openid");
  expect((await (await get(`${hub.url}/oauth/userinfo`, tokens)).json()).orgs).toEqual([]);
  expect((await (await get(`${hub.url}/api/whoami-v2`, tokens)).json()).orgs).toMatchObject([
    { id: LABS.id },
  ]);
});

test("an exchange may grant more than was asked, and may not say so", async () => {
  hub.state.exchangeAddsScopes = ["openid", "email"];
  expect((await exchange("openid")).scope).toBe("openid email");
  hub.state.omitsScope = true;
  const tokens = await exchange("openid");
  expect(tokens).not.toHaveProperty("scope");
  expect(await (await get(`${hub.url}/api/whoami-v2`, tokens)).json()).toHaveProperty("email");
});

test("the company's discovery document names its endpoints", async () => {
  expect(await (await fetch(`${company}/.well-known/openid-configuration`)).json()).toMatchObject({
    issuer: settings.AUTH_COMPANY_ISSUER,
    authorization_endpoint: `${company}/authorize`,
    token_endpoint: `${company}/token`,
    userinfo_endpoint: `${company}/userinfo`,
    token_endpoint_auth_methods_supported: ["client_secret_basic", "client_secret_post"],
    code_challenge_methods_supported: ["S256"],
  });
});

test("one browser gets the picker at every sign-in, and stays logged in at the Hub", async () => {
  const visitor = new Visitor();
  const app = {
    client_id: APPS.public.AUTH_HUGGINGFACE_ID,
    redirect_uri: "http://localhost:5/oauth/callback/huggingface",
  };
  await visitor.open((await visitor.open(`${hub.url}/oauth/authorize?${query(app)}`)).url, {
    account: "admin",
  });
  for (const [account, email, email_verified] of [
    ["writer", "writer@example.com", true],
    ["unverified", "writer@example.com", false],
    ["contractor", "contractor@contractor.example", true],
  ]) {
    expect(await signIn(account, visitor)).toMatchObject([
      { email, email_verified },
      { email, email_verified },
    ]);
  }
  expect(await (await visitor.open(hub.url)).text()).toContain("Logged in as Admin Alpaca");
});

test.each([
  ["id_token", [true, undefined]],
  ["userinfo", [undefined, true]],
])("email_verified may be in the %s alone", async (place, expected) => {
  hub.state.companyClaimsIn = place;
  expect((await signIn("member")).map((claims) => claims.email_verified)).toEqual(expected);
});

test("the Entra employee has xms_edov in the ID token, and no other proof", async () => {
  const proofs = (await signIn("entra")).map((claims) => [claims.xms_edov, claims.email_verified]);
  expect(proofs).toEqual([
    [true, undefined],
    [undefined, undefined],
  ]);
});

test("an edit to an employee lasts until a reset", async () => {
  hub.state.employees.admin.claims.email = "other@example.com";
  expect((await signIn("admin"))[0].email).toBe("other@example.com");
  hub.reset();
  expect((await signIn("admin"))[0].email).toBe("admin@example.com");
});

test("Cancel denies access, and a wrong secret gets no token", async () => {
  expect((await pick({ cancel: "1" })).get("error")).toBe("access_denied");
  expect((await redeem(await pick({ account: "admin" }), "wrong")).status).toBe(401);
});

test.each([
  [{ redirect_uri: "http://127.0.0.1:6/api/auth/callback/company" }, 303],
  [{ redirect_uri: "https://localhost:5/oauth/callback/company" }, 303],
  [{ redirect_uri: "http://localhost:5/elsewhere" }, 400],
  [{ code_challenge: "", code_challenge_method: "" }, "invalid_request"],
])("the company answers %j with %s", async (changes, expected) => {
  const { status, headers } = await fetch(`${company}/authorize?${query(changes)}`, { redirect: "manual" });
  expect(URL.parse(headers.get("location"))?.searchParams.get("error") ?? status).toBe(expected);
});

test("the company's requests are seen and faulted under /company, apart from the Hub's grants", async () => {
  hub.state.faults = [
    { on: "authorization_code", status: 500 },
    { on: "/company/token", status: 503, times: 1 },
  ];
  const answer = await pick({ account: "admin" });
  expect([(await redeem(answer)).status, (await redeem(answer)).status]).toEqual([503, 200]);
  expect(hub.seen("/company/token").map(({ params }) => params.code)).toEqual([
    answer.get("code"),
    answer.get("code"),
  ]);
  expect(hub.seen("authorization_code")).toEqual([]);
});

test("stopping a sandbox stops its company", async () => {
  const other = await startSandbox();
  other.stop();
  await expect(fetch(other.company.url)).rejects.toThrow("fetch failed");
});
