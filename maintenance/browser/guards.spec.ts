import { expect, test } from "../../e2e/fixtures";
import { DASHBOARD_PAGES } from "../../e2e/support/dashboard";
import { button, hydrated, signInButton, status, submit } from "../../e2e/support/steps";
import { Visitor } from "../../e2e/support/visitor";
import { CLUB, LABS, RIVAL } from "../../sandbox/accounts";

test("every protected page redirects a stranger, and every route handler answers 401", async ({ app }) => {
  const stranger = new Visitor();
  for (const path of DASHBOARD_PAGES) {
    const response = await stranger.send(app.url + path);
    expect([response.status, response.headers.get("location")]).toEqual([
      307,
      `/signin?callbackUrl=${encodeURIComponent(path)}`,
    ]);
  }
  const response = await stranger.send(`${app.url}/api/me`);
  expect([response.status, await response.json()]).toEqual([401, { error: "signed_out" }]);
});

test("not a member, not granted, restricted and role too low are different results", async ({ app }) => {
  for (const [account, org, role, text] of [
    ["admin", RIVAL, "read", "You are not a member"],
    ["admin", CLUB, "read", "Access to Example Club is not granted"],
    ["sso", LABS, "read", "security restriction pending"],
    ["writer", LABS, "admin", "You are not an admin of Example Labs"],
    ["writer", LABS, "write", "Nothing is in your way"],
  ]) {
    const visitor = new Visitor();
    await visitor.signIn(app.url, account, { orgIds: LABS.id });
    expect(await (await visitor.send(`${app.url}/denied?orgId=${org.id}&role=${role}`)).text()).toContain(
      text,
    );
  }
});

test("sign-in and dashboard pages run only scripts with a fresh nonce, and no page can be framed", async ({
  app,
}) => {
  const visitor = new Visitor();
  await visitor.signIn(app.url, "admin");
  const nonces = new Set();
  for (const path of ["/signin", "/signout", "/denied", "/dashboard"]) {
    const response = await visitor.send(app.url + path);
    const policy = response.headers.get("content-security-policy");
    const nonce = policy.match(/'nonce-([^']+)'/)[1];
    nonces.add(nonce);
    expect(policy).toBe(
      `script-src 'self' 'nonce-${nonce}' 'strict-dynamic' 'wasm-unsafe-eval'; object-src 'none'; base-uri 'none'; frame-ancestors 'none'`,
    );
    for (const script of (await response.text()).match(/<script[^>]*>/g))
      expect(script).toContain(`nonce="${nonce}"`);
    expect(Object.fromEntries(response.headers)).toMatchObject({
      "x-content-type-options": "nosniff",
      "x-frame-options": "DENY",
      "referrer-policy": "strict-origin-when-cross-origin",
    });
  }
  expect(nonces.size).toBe(4);
  for (const path of ["/no-such-page", "/api/me", "/logo.svg"]) {
    expect((await fetch(app.url + path)).headers.get("content-security-policy"), path).toBe(
      "frame-ancestors 'none'",
    );
  }
});

test("a missing page has its scripts, inside the dashboard too", async ({ page, signInAs, app }) => {
  await signInAs("admin");
  for (const path of ["/nothing", "/dashboard/nothing"]) {
    expect((await page.goto(app.url + path)).status()).toBe(404);
    await hydrated(page);
    await expect(page.getByRole("heading", { name: "Page not found" })).toBeVisible();
    await expect(page.getByRole("main")).toHaveCount(1);
  }
});

test("the Hub may pass the sign-in button on to an SSO host", async ({ page, app, hub, front }) => {
  const sso = await front({ gate: (_, response) => Boolean(response.end("SSO host")) });
  hub.state.ssoRedirect = sso.url;
  await page.goto(`${app.url}/signin`);
  await signInButton(page).click();
  await expect(page.getByText("SSO host")).toBeVisible();
});

test("a body that the proxy would cut short gets 413, with or without a stated length", async ({ app }) => {
  const post = async (megabytes, chunked) => {
    const blob = new Blob([Buffer.alloc(megabytes * 2 ** 20)]);
    return (
      await fetch(`${app.url}/nothing`, {
        method: "PUT",
        body: chunked ? blob.stream() : blob,
        duplex: "half",
      })
    ).status;
  };
  expect([await post(12, false), await post(12, true)]).toEqual([413, 413]);
  expect([await post(9, false), await post(9, true)]).not.toContain(413);
});

for (const [hubIs, switches] of Object.entries({
  "as assumed": {},
  "without empty lists": { emptyLists: false },
  "hiding ungranted orgs": { listsUngrantedOrgs: false },
  "listing orgs only with read-memberships": { orgsNeedMemberships: true, emptyLists: false },
  "leaving scope out of its answers": { omitsScope: true },
})) {
  test(`with the Hub ${hubIs}, Grant access proves an admin's grant and stops one awaiting SSO`, async ({
    app,
    hub,
  }) => {
    const url = `${app.url}/denied?orgId=${LABS.id}&role=admin`;
    for (const scope of ["", "read-memberships"]) {
      for (const [account, verdict] of [
        ["admin", "Nothing is in your way"],
        ["sso", "security restriction pending"],
      ]) {
        hub.reset();
        Object.assign(hub.state, switches);
        const visitor = new Visitor();
        await visitor.signIn(app.url, account, { scope });
        const form = (await (await visitor.send(url)).text()).match(/<form[^>]*signin.*?>Grant access</s)[0];
        const fields = [...form.matchAll(/name="(\w+)" value="([^"]*)"/g)].map(([, name, value]) => [
          name,
          value,
        ]);
        await visitor.signIn(app.url, account, Object.fromEntries(fields));
        expect(await (await visitor.send(url)).text(), `${account} with "${scope}"`).toContain(verdict);
      }
    }
  });
}

test("signedInWithin wants a recent pass through the Hub, which a refresh is not", async ({
  page,
  app,
  hub,
  signInAs,
}) => {
  hub.state.tokenSeconds = 600;
  await signInAs("admin", { path: "/denied?signedInWithin=300", scopes: ["jobs"] });
  await expect(status(page)).toContainText("Nothing is in your way");
  await app.advance(700);
  await page.reload();
  expect(hub.seen("refresh_token")).toHaveLength(1);
  await submit(page, button(page, "Confirm with Hugging Face"));
  await expect(page.getByRole("list", { name: "Granted scopes" })).toContainText("jobs");
  await page.goto(`${app.url}/denied?signedInWithin=300`);
  await expect(status(page)).toContainText("Nothing is in your way");
});

test("whatever sets a cookie is private and not stored", async ({ app }) => {
  const visitor = new Visitor();
  for (const response of [
    await visitor.send(`${app.url}/oauth/csrf`),
    await visitor.send(`${app.url}/oauth/signin/huggingface`, {}),
    await visitor.signIn(app.url, "admin"),
    await app.advance(9 * 3600).then(() => visitor.send(`${app.url}/dashboard`)),
    await visitor.send(`${app.url}/oauth/signout`, {}),
  ]) {
    expect(response.headers.getSetCookie(), response.url).not.toEqual([]);
    expect(response.headers.get("cache-control"), response.url).toMatch(/private.*no-store/);
  }
});
