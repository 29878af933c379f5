import { EXCHANGE_GRANT } from "../../sandbox/apps";
import { expect, test } from "../fixtures";
import { alert, button, hydrated, issueToken, signIn, status } from "../support/steps";
import { AS_ADMIN, CONSOLE, prepareConsole, replayableForm } from "./console";

test.beforeEach(prepareConsole);

test("the token is shown once, masked, with copy, expiry, scopes and a curl line", async ({
  page,
  context,
  app,
  hub,
  signInAs,
}) => {
  hub.state.accounts.writer.email = "writer+ci@example.com";
  await context.grantPermissions(["clipboard-read", "clipboard-write"]);
  await signInAs("admin", AS_ADMIN);
  await hydrated(page);
  await issueToken(page, ' "Wombat, Writer" <Writer+CI@Example.com>; ');
  expect(hub.seen(EXCHANGE_GRANT).map(({ params }) => params)).toMatchObject([
    { subject_token: "writer+ci@example.com", scope: "openid profile" },
  ]);
  await expect(status(page)).toContainText(/scopes openid, profile, and expires \d{4}-/);
  expect(await page.locator("body").innerText()).not.toMatch(/hf_oauth_\w/);

  const copied = (name) =>
    button(page, name)
      .click()
      .then(() => page.evaluate(() => navigator.clipboard.readText()));
  const token = await copied("Copy token");
  expect(await copied("Copy curl command")).toBe(
    `curl ${hub.url}/api/whoami-v2 -H "Authorization: Bearer ${token}"`,
  );
  await page.getByText("Reveal").click();
  await expect(page.getByText(token)).toBeVisible();
  await expect(page.getByRole("list", { name: "History" })).toContainText(
    /writer\+ci@example.com issued.*By admin-alpaca in the console.*expires/,
  );
  await expect(page.getByText("lasts only as long as the server process")).toBeVisible();

  const cookies = await context.cookies();
  await context.clearCookies();
  await button(page, "Check with whoami").click();
  await expect(alert(page)).toContainText("You are signed out");
  await expect(page.getByText(token)).toBeVisible();
  await context.addCookies(cookies);

  await page.reload();
  expect(await page.content()).not.toContain(token);
  expect(app.logged("token_exchange")).toMatchObject([
    {
      v: 1,
      actor: { id: hub.state.accounts.admin.id },
      email: "writer+ci@example.com",
      scopes: ["openid", "profile"],
      outcome: "issued",
    },
  ]);
});

test("scopes are explicit, and within HF_EXCHANGE_SCOPES", async ({ app, hub }) => {
  const { admin, post } = await replayableForm(app);
  expect(await (await post(admin, [])).text()).toContain("Choose at least one scope");
  for (const scopes of [["write-repos"], ["openid write-repos"]]) {
    expect(await (await post(admin, scopes)).text()).toContain("write-repos is outside HF_EXCHANGE_SCOPES");
  }
  expect(hub.seen(EXCHANGE_GRANT)).toEqual([]);
});

test("each failure has its own message, keeps the form, is audited, and is not retried", {
  tag: "@slow",
}, async ({ page, hub, launch }) => {
  const app = await launch();
  await signIn(page, app.url + CONSOLE, "admin", ["Example Labs"]);
  await hydrated(page);
  await page.locator("[value=read-repos]").check();
  await page.locator("[value=profile]").uncheck();
  const failures = [
    ["invalid_client", "HF_EXCHANGE_CLIENT_SECRET", { status: 400, body: { error: "invalid_client" } }],
    ["invalid_grant", "no member", { status: 400, body: { error: "invalid_grant" } }],
    ["invalid_scope", "refused one of those scopes", { status: 400, body: { error: "invalid_scope" } }],
    ["unreachable", "unreachable", { status: 502 }],
    ["timeout", "may have issued a token", { status: 504 }],
    ["rate_limited", "Try again in 48 seconds", { status: 429, headers: { ratelimit: '"api";r=0;t=48' } }],
  ];
  for (const [, message, fault] of failures) {
    hub.state.faults = [{ on: EXCHANGE_GRANT, ...fault }];
    await issueToken(page, "Writer <writer@example.com>");
    await expect(alert(page)).toContainText(message);
    await expect(page.locator("[name=email]")).toHaveValue("Writer <writer@example.com>");
  }
  expect(hub.seen(EXCHANGE_GRANT).map(({ params }) => params.scope)).toEqual(
    failures.map(() => "openid read-repos"),
  );
  expect(app.logged("token_exchange").map(({ outcome }) => outcome)).toEqual(
    failures.map(([outcome]) => outcome),
  );
});

test("several emails, a long one and a pasted token are refused and stay out of the log", async ({
  page,
  app,
  hub,
  signInAs,
}) => {
  await signInAs("admin", AS_ADMIN);
  for (const [typed, message] of [
    ["a@example.com, b@example.com", "2 emails"],
    [`${"a".repeat(250)}@example.com`, "at most 254"],
    ["hf_oauth_pasted_by_mistake", "not an email address"],
  ]) {
    await issueToken(page, typed);
    await expect(alert(page)).toContainText(message);
  }
  expect(hub.seen(EXCHANGE_GRANT)).toEqual([]);
  expect(app.logged("token_exchange")).toHaveLength(3);
});

test("without the exchange app the page explains it, and a half-set one is named", { tag: "@slow" }, async ({
  page,
  launch,
}) => {
  const blank = { HF_EXCHANGE_CLIENT_SECRET: "", HF_EXCHANGE_ORG_ID: "" };
  const [none, half] = await Promise.all([launch({ ...blank, HF_EXCHANGE_CLIENT_ID: "" }), launch(blank)]);
  await signIn(page, none.url + CONSOLE);
  await expect(status(page)).toContainText("Enterprise plan");
  await signIn(page, half.url + CONSOLE);
  await expect(alert(page)).toContainText(
    /HF_EXCHANGE_CLIENT_SECRET is not set.*HF_EXCHANGE_ORG_ID is not set/,
  );
});

for (const javaScriptEnabled of [true, false]) {
  test(`an issued token does not travel back with the next submit (JavaScript: ${javaScriptEnabled})`, async ({
    browser,
    app,
  }) => {
    const page = await browser.newPage({ javaScriptEnabled });
    await signIn(page, app.url + CONSOLE, "admin", ["Example Labs"]);
    if (javaScriptEnabled) await hydrated(page);
    const posts = [];
    page.on("request", (request) => request.method() === "POST" && posts.push(request.postData()));
    await expect(
      page.getByText("Read the repositories of Example Labs, private ones too, but no personal ones"),
    ).toBeVisible();
    for (const email of ["writer@example.com", "member@example.com", "admin@example.com"]) {
      await issueToken(page, email);
      await expect(status(page)).toContainText(`Token issued for ${email}`);
      expect(await page.locator("form.card").innerHTML()).not.toContain("hf_oauth_");
    }
    await issueToken(page, "nobody@example.com");
    await expect(alert(page)).toContainText("no member");
    await expect(page.locator("[name=email]")).toHaveValue("nobody@example.com");
    expect(posts.map((body) => [body.includes("@example.com"), body.includes("hf_oauth_")])).toEqual(
      Array(4).fill([true, false]),
    );
    await page.close();
  });
}

test("a grant wider than asked is flagged, and the record has the admin's current handle", async ({
  page,
  app,
  hub,
  signInAs,
}) => {
  await signInAs("admin", AS_ADMIN);
  hub.state.exchangeAddsScopes = ["write-repos"];
  hub.state.accounts.admin.handle = "renamed-alpaca";
  await issueToken(page, "writer@example.com");
  await expect(alert(page)).toContainText("also granted write-repos");
  await expect(page.getByRole("list", { name: "History" })).toContainText("wider than asked: write-repos");
  expect(app.logged("token_exchange")).toMatchObject([
    { actor: { name: "renamed-alpaca" }, extraScopes: ["write-repos"] },
  ]);
});

test("behind a reverse proxy that reports another host, the form still posts", { tag: "@slow" }, async ({
  page,
  launch,
  front,
}) => {
  const site = await front({
    tls: true,
    headers: { host: "internal.example:3000", "x-forwarded-host": "stray.example" },
  });
  site.targets.push((await launch({ AUTH_URL: site.url, AUTH_COMPANY_ISSUER: "" })).url);
  await signIn(page, site.url + CONSOLE, "admin", ["Example Labs"]);
  await issueToken(page, "writer@example.com");
  await expect(status(page)).toContainText("Token issued");
});
