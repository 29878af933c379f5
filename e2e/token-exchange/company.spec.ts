import { LABS } from "../../sandbox/accounts";
import { EXCHANGE_GRANT } from "../../sandbox/apps";
import { BASE64_CLIENT } from "../../sandbox/company";
import { expect, test } from "../fixtures";
import { withholdAddedScopes } from "../support/scopes";
import { alert, button, expectSignedIn, passHub, signInButton, status, submit } from "../support/steps";
import { Visitor } from "../support/visitor";

const companyButton = (page) => button(page, "Sign in with your company account");

/** Signs a visitor in at the company, and returns the page that it ends on. */
async function signInAtCompany(visitor, app, account) {
  const picker = await visitor.open(`${app.url}/oauth/signin/company`, {
    callbackUrl: "/dashboard?from=company",
  });
  return picker.url.includes("/interaction/") ? visitor.open(picker.url, { account }) : picker;
}

test("an employee signs in with no Hub screen, the console asks for the Hub, and an admin sees the sign-in", async ({
  page,
  app,
  hub,
}) => {
  await withholdAddedScopes(hub, app);
  await page.goto(`${app.url}/dashboard/organizations`);
  await submit(page, companyButton(page));
  await submit(page, page.locator("button[value=admin]"));
  await expect(page.getByRole("list", { name: "Organizations" }).getByRole("listitem")).toHaveText([
    /Example Labs.*Granted/,
  ]);
  await expect(button(page, /Grant access|Choose organizations/)).toHaveCount(0);
  expect(hub.seen("/oauth/authorize")).toEqual([]);
  expect(hub.seen(EXCHANGE_GRANT)).toMatchObject([
    { params: { subject_token: "admin@example.com", scope: "openid profile email read-repos" } },
  ]);
  const session = await (await page.request.get(`${app.url}/oauth/session`)).text();
  expect(JSON.parse(session).user).toMatchObject({
    id: hub.state.accounts.admin.id,
    handle: "admin-alpaca",
    bridged: true,
  });
  expect(session + (await page.content())).not.toContain("hf_oauth_");

  await page.goto(`${app.url}/denied?scope=jobs`);
  await expect(alert(page)).toContainText("company sign-in does not cover this: it lacks jobs");
  await expect(button(page, "Grant access")).toHaveCount(0);

  await page.goto(`${app.url}/dashboard/token-exchange`);
  await expect(status(page)).toContainText("This needs a Hugging Face sign-in");
  await submit(page, button(page, "Confirm with Hugging Face"));
  await passHub(page, "admin", ["Example Labs"]);
  await expect(page.getByRole("list", { name: "History" })).toContainText(
    /admin@example.com issued.*By company sign-in/,
  );
});

for (const [tokenSeconds, lasts] of [
  [30 * 86_400, 8 * 3600],
  [600, 600],
]) {
  test(`with a token of ${tokenSeconds} seconds the session lasts ${lasts}, and nothing is exchanged again`, async ({
    page,
    app,
    hub,
    signInAs,
  }) => {
    hub.state.tokenSeconds = tokenSeconds;
    await signInAs("writer", { provider: "company" });
    await app.advance(lasts - 60);
    await page.reload();
    await expectSignedIn(page, hub.state.employees.writer.name);
    // Not even an outage extends it.
    hub.state.faults.push({ status: 503 });
    await app.advance(60);
    await page.reload();
    await expect(companyButton(page)).toBeVisible();
    expect(await (await page.request.get(`${app.url}/oauth/session`)).json()).toBeNull();
    expect(hub.seen(EXCHANGE_GRANT)).toHaveLength(1);
  });
}

test("the verified-email claim counts wherever it is sent, and guards work whether or not userinfo takes the token", async ({
  app,
  hub,
}) => {
  for (const [account, switches] of [
    ["writer", { companyClaimsIn: "id_token" }],
    ["writer", { companyClaimsIn: "userinfo", userinfoAcceptsExchanged: false }],
    ["entra", { orgsNeedMemberships: true, exchangeAddsScopes: ["write-repos"] }],
  ]) {
    hub.reset();
    Object.assign(hub.state, switches);
    const visitor = new Visitor();
    expect((await signInAtCompany(visitor, app, account)).url).toBe(`${app.url}/dashboard?from=company`);
    await app.advance(59);
    expect(
      await (await visitor.send(`${app.url}/denied?orgId=${LABS.id}&scope=read-repos`)).text(),
    ).toContain("Nothing is in your way");
    expect((await (await visitor.send(`${app.url}/api/me`)).json()).scopes).not.toContain("write-repos");
  }
});

const claiming = (claims) => (hub) => Object.assign(hub.state.employees.writer.claims, claims);
const failing = (fault) => (hub) => hub.state.faults.push(fault);
for (const [what, account, error, exchanges, prepare] of [
  ["an unverified email", "unverified", "company_unverified", 0],
  ["no verified-email claim", "writer", "company_unverified", 0, claiming({ email_verified: undefined })],
  ["a claim that is not true", "writer", "company_unverified", 0, claiming({ email_verified: "false" })],
  [
    "a claim that needs tidying",
    "writer",
    "company_unverified",
    0,
    claiming({ email: "Ann <writer@example.com>" }),
  ],
  ["another domain", "contractor", "company_domain", 0],
  ["a subdomain", "writer", "company_domain", 0, claiming({ email: "writer@mail.example.com" })],
  ["a foreign hd claim", "writer", "company_domain", 0, claiming({ hd: "rival.example" })],
  ["a non-member", "outsider", "company_not_member", 1],
  [
    "a bad exchange app",
    "writer",
    "company_setup",
    1,
    failing({ on: EXCHANGE_GRANT, status: 400, body: { error: "invalid_client" } }),
  ],
  ["a Hub outage", "writer", "hub_unreachable", 1, failing({ on: EXCHANGE_GRANT, status: 503 })],
  [
    "a provider that fails at the end",
    "writer",
    "provider_failed",
    0,
    failing({ on: "/company/token", status: 503 }),
  ],
]) {
  test(`${what} is explained as ${error}, and leaves no session`, async ({ app, hub }) => {
    prepare?.(hub);
    const visitor = new Visitor();
    const page = await signInAtCompany(visitor, app, account);
    expect(Object.fromEntries(new URL(page.url).searchParams)).toEqual({
      error,
      callbackUrl: "/dashboard?from=company",
    });
    expect(await page.text()).toMatch(/role="alert"[^>]*><p[^>]*>(?!Sign-in did not finish)/);
    expect(visitor.cookies(app.url)).not.toContain(".session");
    expect(hub.seen(EXCHANGE_GRANT)).toHaveLength(exchanges);
    // When the provider fails, nobody has been identified, so there is nothing to audit.
    await expect.poll(() => app.logged("token_exchange")).toHaveLength(error === "provider_failed" ? 0 : 1);
  });
}

test("Cancel at the company is a calm notice", async ({ page, app }) => {
  await page.goto(`${app.url}/signin`);
  await submit(page, companyButton(page));
  await submit(page, button(page, "Cancel"));
  await expect(status(page)).toContainText("Sign-in cancelled");
});

test("someone whom the company refuses is told so, and the log has its reason, bounded and as text", async ({
  page,
  app,
  hub,
}) => {
  hub.state.companyDenial = `User is not assigned.\n<b>${"x".repeat(2000)}`;
  await page.goto(`${app.url}/signin`);
  await submit(page, companyButton(page));
  await submit(page, page.locator("button[value=writer]"));
  await expect(status(page)).toContainText("your company may have refused");
  await expect(page.getByRole("main")).not.toContainText("User is not assigned");
  await expect
    .poll(() => app.logged("signin_failed"))
    .toMatchObject([
      {
        error: "provider_denied",
        detail: expect.stringMatching(/^access_denied: User is not assigned\.\s<b>x{1,300}$/),
      },
    ]);
});

test("after a sign-out, the next person at that browser has to log in at the company", async ({
  app,
  hub,
}) => {
  hub.state.companyKeepsSession = true;
  const visitor = new Visitor();
  const handle = async () => (await (await visitor.send(`${app.url}/oauth/session`)).json()).user.handle;
  await signInAtCompany(visitor, app, "writer");
  // Without a sign-out, the company reuses its login and shows no picker.
  await signInAtCompany(visitor, app, "member");
  expect(await handle()).toBe("writer-wombat");
  await visitor.send(`${app.url}/oauth/signout`, {});
  // An abandoned attempt must not use up the request for a new login.
  await visitor.open(`${app.url}/oauth/signin/company`, {});
  await signInAtCompany(visitor, app, "member");
  expect(await handle()).toBe("member-meerkat");
  expect(hub.seen("/company/authorize").map(({ params }) => params.prompt)).toEqual([
    undefined,
    undefined,
    "login",
    "login",
  ]);
});

test("the picture is the Hub's, as the company's may need a token", async ({ app, hub }) => {
  hub.state.companyPictureNeedsToken = true;
  const visitor = new Visitor();
  await signInAtCompany(visitor, app, "writer");
  const { user } = await (await visitor.send(`${app.url}/oauth/session`)).json();
  expect(user.image).toContain(`${hub.url}/avatars/`);
});

test("a provider that is down is explained, and once it is back fifty starts cost one discovery call", async ({
  hub,
  launch,
}) => {
  const app = await launch();
  const discovery = "/company/.well-known/openid-configuration";
  hub.state.faults.push({ on: discovery, drop: true });
  const page = await signInAtCompany(new Visitor(), app, "writer");
  expect(Object.fromEntries(new URL(page.url).searchParams)).toEqual({
    error: "provider_failed",
    callbackUrl: "/dashboard?from=company",
  });

  hub.reset();
  const start = () => new Visitor().send(`${app.url}/oauth/signin/company`, { callbackUrl: "/dashboard" });
  for (const response of await Promise.all(Array.from({ length: 50 }, start))) {
    const target = new URL(response.headers.get("location"));
    expect([target.origin, target.searchParams.has("callbackUrl")]).toEqual([hub.company.url, false]);
  }
  expect(hub.seen(discovery)).toHaveLength(1);
});

test("a secret with + / = works in the form, at a provider that does not decode the header", async ({
  hub,
  launch,
}) => {
  hub.state.companyDecodesBasic = false;
  const app = await launch({ ...BASE64_CLIENT, AUTH_COMPANY_AUTH_METHOD: "client_secret_post" });
  expect((await signInAtCompany(new Visitor(), app, "writer")).url).toBe(`${app.url}/dashboard?from=company`);
});

test("with HF_OAUTH_ORG_ID, a company sign-in works only if the bridge is for that org", async ({
  hub,
  launch,
}) => {
  const [same, other] = await Promise.all(
    [LABS.id, "f".repeat(24)].map((HF_OAUTH_ORG_ID) => launch({ HF_OAUTH_ORG_ID })),
  );
  expect((await signInAtCompany(new Visitor(), other, "writer")).url).toContain("error=not_member");
  await expect.poll(() => other.logged("token_exchange")).toMatchObject([{ outcome: "not_member" }]);
  expect(hub.seen(EXCHANGE_GRANT)).toEqual([]);
  expect((await signInAtCompany(new Visitor(), same, "writer")).url).toContain("/dashboard?from=company");
});

test("a half-set company is named at start-up, and leaves the Hub's sign-in on", async ({ page, launch }) => {
  const app = await launch({ AUTH_COMPANY_SECRET: "", HF_COMPANY_DOMAINS: "" });
  await page.goto(`${app.url}/signin`);
  expect(app.logged("setting_problem").map(({ variable }) => variable)).toEqual([
    "AUTH_COMPANY_SECRET",
    "HF_COMPANY_DOMAINS",
  ]);
  await expect(signInButton(page)).toBeVisible();
  await expect(companyButton(page)).toHaveCount(0);
});

test("an email with capitals goes to the Hub in lower case, as the console's does", async ({ app, hub }) => {
  hub.state.employees.writer.claims.email = "Writer@Example.com";
  expect((await signInAtCompany(new Visitor(), app, "writer")).url).toBe(`${app.url}/dashboard?from=company`);
  expect(hub.seen(EXCHANGE_GRANT)).toMatchObject([{ params: { subject_token: "writer@example.com" } }]);
});

test("after a refusal the company asks who is there, until an account gets in", async ({
  page,
  app,
  hub,
}) => {
  hub.state.companyKeepsSession = true;
  await page.goto(`${app.url}/signin`);
  for (const [account, refusal] of [
    ["contractor", "domain cannot sign in"],
    ["outsider", "not in the organization"],
    ["writer"],
  ]) {
    await submit(page, companyButton(page));
    await submit(page, page.locator(`button[value=${account}]`));
    if (refusal) await expect(alert(page)).toContainText(refusal);
  }
  await page.goto(`${app.url}/signin`);
  await submit(page, companyButton(page));
  await expectSignedIn(page, "Writer Wombat");
  expect(hub.seen("/company/authorize").map(({ params }) => params.prompt)).toEqual([
    undefined,
    "login",
    "login",
    undefined,
  ]);
});

for (const [leavingEndsExchanged, settings] of [
  [true, {}],
  [false, {}],
  [false, { HF_OAUTH_ORG_ID: LABS.id }],
]) {
  test(`someone who was removed from the org is told so (their token ends: ${leavingEndsExchanged}, ${JSON.stringify(Object.keys(settings))})`, {
    tag: "@slow",
  }, async ({ page, hub, launch }) => {
    const app = await launch(settings);
    await page.goto(`${app.url}/signin`);
    await submit(page, companyButton(page));
    await submit(page, page.locator("button[value=writer]"));
    Object.assign(hub.state, { leavingEndsExchanged });
    hub.state.accounts.writer.memberships = [];
    await app.advance(59);
    await page.reload();
    await expect(alert(page)).toContainText(
      leavingEndsExchanged
        ? "may have been removed from the organization"
        : "no longer lists you in your organization",
    );
  });
}
