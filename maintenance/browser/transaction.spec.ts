// What a sign-in survives between its start and its callback, at the Hub and at a company's provider alike.
import { expect, test } from "../../e2e/fixtures";
import { alert, button, expectSignedIn, passHub, submit } from "../../e2e/support/steps";
import { Visitor } from "../../e2e/support/visitor";

const DEEP_LINK = "/dashboard/organizations?q=a%2Bb+%26+c&page=2";

const PROVIDERS = [
  ["huggingface", "Sign in with Hugging Face", "/oauth/authorize", "/oauth/token"],
  ["company", "Sign in with your company account", "/company/authorize", "/company/token"], // feature: token-exchange
];

for (const [provider, label, authorizePath, tokenPath] of PROVIDERS) {
  test.describe(provider, () => {
    test.beforeEach(({ hub }) => {
      hub.state.companyKeepsSession = true;
    });
    const startButton = (page) => page.getByRole("main").getByRole("button", { name: label });
    const redeemed = (hub) => hub.seen(tokenPath).filter(({ params }) => params.code);
    async function pass(page, account = "admin") {
      if (provider === "huggingface") return passHub(page, account);
      await submit(page, page.locator(`button[value=${account}]`));
    }
    async function signInHere(page, url) {
      await page.goto(url);
      await submit(page, startButton(page));
      await pass(page);
    }

    test("a deep link survives sign-in with its query", async ({ page, app }) => {
      await signInHere(page, app.url + DEEP_LINK);
      await expect(page).toHaveURL(app.url + DEEP_LINK);
    });

    test("no destination leaves the app's origin", async ({ app }) => {
      const visitor = new Visitor(provider);
      for (const callbackUrl of [
        "https://elsewhere.example",
        "//elsewhere.example",
        "/\\elsewhere.example",
        "/.//elsewhere.example",
        "javascript:alert(1)",
      ]) {
        const signedIn = await visitor.signIn(app.url, "admin", { callbackUrl });
        expect(signedIn.headers.get("location")).toBe(`${app.url}/dashboard`);
        const signedOut = await visitor.send(`${app.url}/oauth/signout`, { callbackUrl });
        expect(signedOut.headers.get("location")).toBe(`${app.url}/`);
      }
    });

    test("sign-in begun in two tabs finishes in both, each on its own page", async ({
      page,
      context,
      app,
      hub,
    }) => {
      await page.goto(app.url + DEEP_LINK);
      await submit(page, startButton(page));
      if (provider === "huggingface") await submit(page, button(page, "Admin Alpaca"));
      const second = await context.newPage();
      await second.goto(`${app.url}/signin`);
      await submit(second, startButton(second));

      await pass(page);
      await expect(page).toHaveURL(app.url + DEEP_LINK);
      await pass(second);
      await expectSignedIn(second);
      expect(redeemed(hub)).toHaveLength(2);
    });

    test("sign-in finished in another browser restarts there, and the unverified code is never redeemed", async ({
      page,
      app,
      hub,
    }) => {
      const callback = await new Visitor(provider).authorize(app.url, "writer", { callbackUrl: DEEP_LINK });
      await page.goto(callback);
      expect(redeemed(hub)).toEqual([]);
      await pass(page, "admin");
      await expect(page).toHaveURL(app.url + DEEP_LINK);
      expect(await (await page.request.get(`${app.url}/api/me`)).json()).toMatchObject({
        name: "Admin Alpaca",
      });
      expect(redeemed(hub).map(({ params }) => params.code)).not.toContain(
        new URL(callback).searchParams.get("code"),
      );
    });

    test("sign-in left for 20 minutes restarts once", async ({ page, app, hub }) => {
      await page.goto(app.url + DEEP_LINK);
      await submit(page, startButton(page));
      await app.advance(20 * 60);
      await pass(page);
      await expect(page).toHaveURL(app.url + DEEP_LINK);
      expect(hub.seen(authorizePath)).toHaveLength(2);
      expect(redeemed(hub)).toHaveLength(1);
    });

    test("with the app's cookies blocked, sign-in restarts once and then says so", { tag: "@slow" }, async ({
      page,
      hub,
      launch,
      front,
    }) => {
      const site = await front({ headers: { cookie: "" } });
      site.targets.push((await launch({ AUTH_URL: site.url })).url);
      await signInHere(page, `${site.url}/signin`);
      await expect(alert(page)).toContainText("Allow cookies");
      expect(hub.seen(authorizePath)).toHaveLength(2);
      expect(redeemed(hub)).toEqual([]);
    });

    test("a code does not pass under the state of this browser's other sign-in", async ({ app }) => {
      const visitor = new Visitor(provider);
      const first = new URL(await visitor.authorize(app.url, "admin"));
      const second = new URL(await visitor.authorize(app.url, "admin"));
      second.searchParams.set("state", first.searchParams.get("state"));
      expect((await visitor.send(second.href)).headers.get("location")).toContain("/authorize?");
      expect((await visitor.send(`${app.url}/api/me`)).status).toBe(401);
    });

    test("someone else's callback, sent as a link, neither changes a session nor undoes a sign-out", async ({
      app,
      hub,
    }) => {
      const link = await new Visitor(provider).authorize(app.url, "writer", { callbackUrl: DEEP_LINK });
      const visitor = new Visitor(provider);
      await visitor.signIn(app.url, "admin");
      await visitor.signIn(app.url, "admin", { scope: "jobs" });
      const unfinished = await visitor.authorize(app.url, "admin");
      const authorizations = hub.seen(authorizePath).length;

      expect((await visitor.open(link)).url).toBe(app.url + DEEP_LINK);
      const { name, scopes } = await (await visitor.send(`${app.url}/api/me`)).json();
      expect([name, scopes.includes("jobs")]).toEqual(["Admin Alpaca", provider === "huggingface"]);
      await visitor.send(`${app.url}/oauth/signout`, {});
      for (const url of [link, unfinished])
        expect((await visitor.open(url)).url).toContain("error=began_elsewhere");
      expect((await visitor.send(`${app.url}/api/me`)).status).toBe(401);
      expect(hub.seen(authorizePath)).toHaveLength(authorizations);
    });

    test("sign-ins that restart at the same time all finish", async ({ app }) => {
      const paths = ["/dashboard?1", "/dashboard?2", "/dashboard?3"];
      const visitor = new Visitor(provider);
      const callbacks = [];
      for (const callbackUrl of paths)
        callbacks.push(await visitor.authorize(app.url, "admin", { callbackUrl }));
      await app.advance(20 * 60);
      const restarts = [];
      for (const url of callbacks) restarts.push((await visitor.send(url)).headers.get("location"));
      for (const [index, url] of restarts.entries())
        expect((await visitor.open(url)).url).toBe(app.url + paths[index]);
    });

    test("abandoned sign-ins do not pile up as cookies", async ({ app }) => {
      const visitor = new Visitor(provider);
      for (let count = 0; count < 12; count++) await visitor.send(`${app.url}/oauth/signin/${provider}`, {});
      expect(visitor.cookies(app.url).split("; ")).toHaveLength(6);
    });

    test("a callback with a made-up state is refused without a restart", async ({ page, app, hub }) => {
      await page.goto(`${app.url}/oauth/callback/${provider}?code=abc&state=made~up`);
      await expect(alert(page)).toContainText("no longer valid");
      expect(hub.seen()).toEqual([]);
    });

    test("a callback that is opened again leads to the destination, and redeems nothing", async ({
      app,
      hub,
    }) => {
      const visitor = new Visitor(provider);
      const callback = await visitor.authorize(app.url, "admin", { callbackUrl: DEEP_LINK });
      for (const _ of [1, 2]) expect((await visitor.open(callback)).url).toBe(app.url + DEEP_LINK);
      expect(redeemed(hub)).toHaveLength(1);
    });

    test("a sign-in that starts on an alias domain finishes on the app's own", async ({ app }) => {
      const visitor = new Visitor(provider);
      const callback = await visitor.authorize(app.url.replace("localhost", "127.0.0.1"), "admin", {
        callbackUrl: DEEP_LINK,
      });
      expect((await visitor.open(callback)).url).toBe(app.url + DEEP_LINK);
    });

    test("a state made for one provider does not open at another's callback", async ({ app }) => {
      const visitor = new Visitor(provider);
      const callback = await visitor.authorize(app.url, "admin");
      for (const [other] of PROVIDERS) {
        if (other !== provider)
          expect((await visitor.open(callback.replace(provider, other))).url).toContain("unknown_flow");
      }
      expect((await visitor.open(callback)).url).toBe(`${app.url}/dashboard`);
    });
  });
}

// feature: token-exchange start
test("after a sign-out, signing in another way does not spare the company's new login", async ({ app }) => {
  const visitor = new Visitor();
  await visitor.send(`${app.url}/oauth/signout`, {});
  await visitor.signIn(app.url, "writer");
  expect((await visitor.send(`${app.url}/oauth/signin/company`, {})).headers.get("location")).toContain(
    "prompt=login",
  );
});
// feature: token-exchange end
