import { expect, test } from "../../e2e/fixtures";
import {
  alert,
  button,
  expectSignedIn,
  passHub,
  signIn,
  signInButton,
  status,
  submit,
} from "../../e2e/support/steps";
import { Visitor } from "../../e2e/support/visitor";
import { LABS } from "../../sandbox/accounts";
import { APPS } from "../../sandbox/apps";

const DEEP_LINK = "/dashboard/organizations?q=a%2Bb+%26+c&page=2";

test("a long Retry-After on one user's sign-in does not hold up another's", async ({ app, hub }) => {
  hub.state.faults.push({
    on: "authorization_code",
    times: 1,
    status: 503,
    headers: { "retry-after": "3600" },
  });
  const landing = async (account) => (await new Visitor().signIn(app.url, account)).headers.get("location");
  expect(await landing("admin")).toContain("error=hub_unreachable");
  expect(await landing("writer")).toBe(`${app.url}/dashboard`);
});

test("Cancel is a calm notice that keeps the destination", async ({ page, app }) => {
  await page.goto(app.url + DEEP_LINK);
  await submit(page, signInButton(page));
  await submit(page, button(page, "Admin Alpaca"));
  await submit(page, button(page, "Cancel"));
  await expect(status(page)).toContainText("Sign-in cancelled");
  await expect(alert(page)).toHaveCount(0);
  await submit(page, signInButton(page));
  await passHub(page);
  await expect(page).toHaveURL(app.url + DEEP_LINK);
});

const FAILURES = [
  ["hub_unreachable", "Hub is unreachable", { on: "authorization_code", status: 503 }],
  ["hub_unreachable", "Hub is unreachable", { on: "/oauth/userinfo", drop: true }],
  ["rate_limited", "limiting requests", { on: "authorization_code", status: 429 }],
  ["bad_response", "could not be verified", { on: "authorization_code", status: 200, body: "<html>" }],
  [
    "bad_response",
    "could not be verified",
    { on: "/oauth/userinfo", status: 200, body: { sub: "someone-else" } },
  ],
  ["hub_refused", "refused the request", { on: "/oauth/userinfo", status: 401 }],
  [
    "invalid_grant",
    "did not accept its own sign-in code",
    { on: "authorization_code", status: 400, body: { error: "invalid_grant" } },
  ],
  ["hub_timeout", "did not answer in time", { on: "authorization_code", before: new Promise(() => {}) }],
];
for (const [error, message, fault] of FAILURES) {
  test(`${fault.on} failing as ${error} has its own message and one log line`, {
    tag: error === "hub_timeout" ? "@slow" : [],
  }, async ({ app, hub }) => {
    hub.state.faults.push(fault);
    const before = app.output().split("\n").length;
    const visitor = new Visitor();
    const landed = await visitor.open(await visitor.authorize(app.url, "admin"));
    expect(await landed.text()).toMatch(new RegExp(`role="alert"[^>]*><p[^>]*>[^<]*${message}`));
    expect(app.logged("signin_failed")).toMatchObject([{ error }]);
    expect(app.output().split("\n")).toHaveLength(before + 1);
  });
}

test("a wrong secret and a refused scope are each named", async ({ page, launch }) => {
  const app = await launch({ ...APPS.registered, AUTH_HUGGINGFACE_SECRET: "wrong" });
  await signIn(page, app.url);
  await expect(alert(page)).toContainText("client id or secret is wrong");
  await page.goto(await new Visitor().authorize(app.url, "admin", { scope: "webhooks" }));
  await expect(alert(page)).toContainText("refused a scope");
  expect(app.logged("signin_failed").map(({ error }) => error)).toEqual(["invalid_client", "invalid_scope"]);
});

test("an outage before the redirect is explained by the app", { tag: "@slow" }, async ({
  page,
  hub,
  launch,
}) => {
  const app = await launch();
  hub.state.faults.push({ drop: true });
  await signIn(page, app.url);
  await expect(alert(page)).toContainText("Hub is unreachable");
  hub.state.faults = [{ on: "/.well-known/openid-configuration", status: 429 }];
  await submit(page, signInButton(page));
  await expect(button(page, "Admin Alpaca")).toBeVisible();
});

test("nobody sees Configuration, and text in the URL stays out of the page", async ({ page, app }) => {
  for (const path of [
    "/oauth/error?error=Configuration",
    "/signin?error=Configuration",
    "/signin?error=constructor&error=b",
    "/oauth/signin",
  ]) {
    await page.goto(app.url + path);
    await expect(signInButton(page)).toBeVisible();
    await expect(page.getByRole("main")).not.toContainText(/configuration|constructor/i);
  }
  const bad = await new Visitor().send(`${app.url}/oauth/signin/huggingface`, { orgIds: "acme&prompt=none" });
  expect(bad.headers.get("location")).toContain("error=bad_request");
});

test("another site can neither sign a user out nor start a sign-in", async ({ page, app, hub, signInAs }) => {
  await signInAs("admin");
  for (const action of ["signout", "signin/huggingface"]) {
    // A sibling origin is the hard case: it is the same site, so the browser sends our cookies.
    await page.route("http://localhost:1234/", (route) =>
      route.fulfill({
        contentType: "text/html",
        body: `<form method="post" action="${app.url}/oauth/${action}"><button>Go</button></form>`,
      }),
    );
    await page.goto("http://localhost:1234/");
    await submit(page, button(page, "Go"));
    await expect(alert(page)).toContainText("came from another site");
  }
  await page.goto(`${app.url}/dashboard`);
  await expectSignedIn(page);
  expect(hub.seen("/oauth/authorize")).toHaveLength(1);
});

test("the requests that next-auth/react makes are answered", async ({ request, app, hub }) => {
  expect(await (await request.get(`${app.url}/oauth/providers`)).json()).toHaveProperty(
    "huggingface.type",
    "oidc",
  );
  const { csrfToken } = await (await request.get(`${app.url}/oauth/csrf`)).json();
  const response = await request.post(`${app.url}/oauth/signin/huggingface?scope=jobs`, {
    form: { csrfToken, callbackUrl: "/" },
    headers: { "x-auth-return-redirect": "1" },
  });
  const url = new URL((await response.json()).url);
  expect([url.origin, url.searchParams.get("scope")]).toEqual([hub.url, "openid profile email jobs"]);
  const forOrg = await new Visitor().send(
    `${app.url}/oauth/signin/huggingface?orgIds=${LABS.id}&client_id=other`,
    {},
  );
  expect(Object.fromEntries(new URL(forOrg.headers.get("location")).searchParams)).toMatchObject({
    orgIds: LABS.id,
    prompt: "consent",
    client_id: `${app.url}/.well-known/oauth-cimd`,
  });
});

test("a callbackUrl that is no URL, in the query or in Auth.js's cookie, breaks none of its routes", async ({
  app,
}) => {
  const visitor = new Visitor();
  await visitor.send(`${app.url}/oauth/csrf`);
  const [name] = visitor.cookies(app.url).match(/[\w.-]+callbackUrl/);
  for (const value of ["x", "//", "http://", "https://[", "javascript:alert(1)", "%", " /", "/\\"].map(
    encodeURIComponent,
  )) {
    for (const route of ["csrf", "providers", "session", "signin", "signout", "verify-request", "error"]) {
      const url = `${app.url}/oauth/${route}`;
      expect((await fetch(`${url}?callbackUrl=${value}`)).status, `${route}?${value}`).toBe(200);
      expect(
        (await fetch(url, { headers: { cookie: `${name}=${value}` } })).status,
        `${route} ${value}`,
      ).toBe(200);
    }
  }
});

test("a callback's iss is accepted if it is the Hub's, and any other ends the sign-in", async ({
  app,
  hub,
}) => {
  hub.state.sendsIss = true;
  const endOf = async (change) => {
    const visitor = new Visitor();
    const callback = new URL(await visitor.authorize(app.url, "admin"));
    expect(callback.searchParams.get("iss")).toBe(hub.url);
    change(callback.searchParams);
    const { pathname, searchParams } = new URL((await visitor.send(callback.href)).headers.get("location"));
    return searchParams.get("error") ?? pathname;
  };
  for (const change of [
    (query) => query.set("iss", "https://other.example"),
    (query) => query.set("iss", ""),
    (query) => query.append("iss", `${hub.url}.other.example`),
    (query) => [query.set("iss", "https://other.example"), query.set("error", "access_denied")],
  ])
    expect(await endOf(change)).toBe("bad_response");
  expect(hub.seen("authorization_code")).toEqual([]);
  expect(await endOf(() => {})).toBe("/dashboard");
});
