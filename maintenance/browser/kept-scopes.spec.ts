// The Hub grants only what each request names, so a sign-in has to name the scopes that the session has.
import { expect, test } from "../../e2e/fixtures";
import { alert, button, expectSignedIn, passHub, signInButton, submit } from "../../e2e/support/steps";
import { Visitor } from "../../e2e/support/visitor";

const BASE = ["openid", "profile", "email"];

async function addedScopes(client, app) {
  const response = await (client.send?.(`${app.url}/api/me`) ?? client.get(`${app.url}/api/me`));
  return (await response.json()).scopes.filter((scope) => !BASE.includes(scope)).sort();
}

async function withEndedSession({ page, app, hub, signInAs }) {
  await signInAs("admin", { scopes: ["jobs"] });
  await hub.revoke("admin");
  await app.advance(59);
  await page.reload();
}

test("signing in again keeps the added scopes, and signing out gives them up", async ({
  page,
  app,
  hub,
  signInAs,
}) => {
  await withEndedSession({ page, app, hub, signInAs });
  await submit(page, signInButton(page));
  await page.goBack();
  await submit(page, signInButton(page));
  await passHub(page);
  expect(await addedScopes(page.request, app)).toEqual(["jobs"]);
  await page.request.post(`${app.url}/oauth/signout`);
  await signInAs("admin");
  expect(await addedScopes(page.request, app)).toEqual([]);
});

for (const refusesScopesOnPage of [false, true]) {
  test(`a kept scope that the Hub refuses ${refusesScopesOnPage ? "on a page of its own" : "by redirect"} is given up`, async ({
    page,
    app,
    hub,
    signInAs,
  }) => {
    await withEndedSession({ page, app, hub, signInAs });
    Object.assign(hub.state, { refusedScopes: ["jobs"], refusesScopesOnPage });
    await submit(page, signInButton(page));
    for (const _ of refusesScopesOnPage ? [1, 2] : []) {
      await expect(page.getByText("may not ask for that scope")).toBeVisible();
      await page.goBack();
      await submit(page, signInButton(page));
    }
    await passHub(page);
    await expectSignedIn(page);
    expect(await addedScopes(page.request, app)).toEqual([]);
  });
}

test("a new scope that the Hub refuses, or that the user cancels, costs no scope that they have", async ({
  page,
  app,
  hub,
  signInAs,
}) => {
  await signInAs("admin", { scopes: ["jobs"] });
  hub.state.refusedScopes = ["webhooks"];
  async function ask(scope) {
    const response = await page.request.post(`${app.url}/oauth/signin/huggingface`, {
      form: { scope },
      maxRedirects: 0,
    });
    await page.goto(response.headers().location);
  }
  await ask("webhooks");
  await expect(alert(page)).toContainText("refused a scope");
  await ask("read-repos");
  await submit(page, button(page, "Cancel"));
  await expectSignedIn(page);
  expect(await addedScopes(page.request, app)).toEqual(["jobs"]);
});

for (const order of [
  [0, 1, 2],
  [2, 1, 0],
]) {
  test(`three tabs that each ask for a scope, and finish in the order ${order}, all keep theirs`, async ({
    app,
  }) => {
    const visitor = new Visitor();
    await visitor.signIn(app.url, "admin");
    const scopes = ["jobs", "read-repos", "webhooks"];
    const callbacks = [];
    for (const scope of scopes)
      callbacks.push(
        await visitor.authorize(app.url, "admin", { scope, callbackUrl: `/dashboard?${scope}` }),
      );
    for (const tab of order) {
      let screen = await visitor.open(callbacks[tab]);
      if (screen.url.includes("/interaction/")) screen = await visitor.open(screen.url, { account: "admin" });
      expect(screen.url).toBe(`${app.url}/dashboard?${scopes[tab]}`);
    }
    expect(await addedScopes(visitor, app)).toEqual(scopes);
  });
}
