// The starter after the changes that an owner would make.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "../../e2e/fixtures";
import {
  button,
  expectSignedIn,
  grantAccess,
  hydrated,
  passHub,
  signIn,
  submit,
} from "../../e2e/support/steps";
import { Visitor } from "../../e2e/support/visitor";
import { LABS } from "../../sandbox/accounts";
import { buildCopy } from "../support/copy";
import { samples } from "../support/manual";
import { HABITS, STATIC_PAGE, withOption } from "../support/owner-files";

const HAS_HUB_PACKAGE = existsSync("node_modules/@huggingface/hub");

async function expectStaticAndInteractive(page, url) {
  const headers = (await page.goto(url)).headers();
  expect([headers["x-nextjs-prerender"], headers["cache-control"]]).toEqual([
    expect.stringContaining("1"),
    expect.stringContaining("s-maxage"),
  ]);
  expect(headers["content-security-policy"]).toBe("frame-ancestors 'none'");
  await hydrated(page);
  await button(page, "Count 0").click();
  await expect(button(page, "Count 1")).toBeVisible();
}

test.describe("with ordinary additions", () => {
  let cwd = "";
  test.beforeAll(() => {
    test.setTimeout(600_000);

    const recipe = samples("docs/make-it-yours.md").find(({ title }) => title?.startsWith("app/api/files"));
    cwd = buildCopy({ ...HABITS, ...(HAS_HUB_PACKAGE && { [recipe.title]: recipe.code }) });
  });

  test("a page without request data is static, in or out of the proxy, and private only while it sets a cookie", async ({
    page,
    launch,
  }) => {
    const app = await launch({}, { cwd });
    await signIn(page, app.url);
    for (const path of ["/pricing", "/about"]) await expectStaticAndInteractive(page, app.url + path);
    await app.advance(9 * 3600);
    expect((await page.request.get(`${app.url}/about`)).headers()["set-cookie"]).toBeUndefined();
    expect((await page.request.get(`${app.url}/pricing`)).headers()).toMatchObject({
      "set-cookie": expect.any(String),
      "cache-control": "private, no-store",
    });
  });

  test("the dashboard's policy allows styles, images, WebAssembly and other origins", async ({
    page,
    launch,
    front,
  }) => {
    const app = await launch({}, { cwd });
    const headers = { "access-control-allow-origin": "*", "content-type": "text/html" };
    const other = await front({
      gate: (_, response) => Boolean(response.writeHead(200, headers).end("Other origin")),
    });
    await signIn(page, `${app.url}/dashboard/habits?other=${other.url}`);
    expect(await page.evaluate(() => window.results)).toEqual(["wasm", "Other origin"]);
    expect(await page.evaluate(() => document.featurePolicy.allowsFeature("microphone"))).toBe(true);
    await page.evaluate(() => document.documentElement.classList.add("dark"));
    await expect(page.locator("body")).toHaveCSS("background-color", "rgb(14, 17, 22)");
    await expect(page.locator("#styled")).toHaveCSS("width", "123px");
    await expect(page.getByRole("heading", { name: "Habits" })).toHaveCSS("color", "rgb(1, 2, 3)");
    await expect
      .poll(() => page.getByAltText("Avatar").evaluate((image) => image.naturalWidth))
      .toBeGreaterThan(0);
    await expect(page.frameLocator("iframe").getByText("Other origin")).toBeVisible();
    await submit(page, button(page, "Check out"));
    await expect(page).toHaveURL(other.url);

    const { images } = JSON.parse(readFileSync(join(cwd, ".next/images-manifest.json"), "utf8"));
    expect(
      images.remotePatterns.some(({ hostname }) => new RegExp(hostname).test("cdn-avatars.huggingface.co")),
    ).toBe(true);
  });

  test("proxy logic of the owner's own does not make the proxy guess locales", async ({ launch }) => {
    const app = await launch({}, { cwd });
    const policy = async (path) => (await fetch(app.url + path)).headers.get("content-security-policy");
    expect([await policy("/signin"), await policy("/hr/signin")]).toEqual([
      expect.stringContaining("nonce-"),
      "frame-ancestors 'none'",
    ]);
    expect(app.output()).not.toContain("locales is not set");
  });

  test("a 12 MiB upload reaches a guarded route whole, also when it has to refresh", async ({
    hub,
    launch,
  }) => {
    const app = await launch({}, { cwd });
    const visitor = new Visitor();
    await visitor.signIn(app.url, "admin");
    await app.advance(9 * 3600);
    const body = Buffer.alloc(12 * 2 ** 20);
    const response = await fetch(`${app.url}/api/upload`, {
      method: "POST",
      body,
      headers: { cookie: visitor.cookies(app.url) },
    });
    expect([await response.json(), response.headers.getSetCookie().length]).toEqual([body.length, 1]);
    expect(hub.seen("refresh_token")).toHaveLength(1);
  });

  test("version 0.1's imports work, and are no laxer than the app's config", async ({
    page,
    hub,
    launch,
  }) => {
    const app = await launch({ ORG_IN_CODE: LABS.id }, { cwd });
    await signIn(page, `${app.url}/old`, "writer");
    await grantAccess(page);
    await expect(page.getByRole("main")).toHaveText("Ready");
    const old = async () => (await page.request.get(`${app.url}/api/old`)).json();
    const { writer } = hub.state.accounts;
    expect(await old()).toEqual({
      name: true,
      check: true,
      peeked: "writer-wombat",
      plain: [writer.id, writer.id],
    });
    writer.memberships = [];
    await app.advance(59);
    expect(await old()).toMatchObject({ check: "not_member", plain: [null, null] });
  });

  test("the manual's recipe saves a file to the user's dataset", async ({ page, hub, launch }) => {
    test.skip(!HAS_HUB_PACKAGE, "@huggingface/hub is not installed");
    const app = await launch({}, { cwd });
    await signIn(page, app.url, "writer");
    const save = (body) =>
      page.evaluate(
        async (body) => (await fetch("/api/files/hello.txt", { method: "PUT", body })).json(),
        body,
      );
    expect(await save("Hello")).toEqual({ error: "missing_scope", scopes: ["contribute-repos"] });
    await page.goto(`${app.url}/denied?scope=contribute-repos`);
    await grantAccess(page);
    for (const text of ["Hello", "Again"]) {
      expect(await save(text)).toEqual({ repo: "writer-wombat/saved-files" });
      expect(hub.state.repos.map((repo) => [repo.private, String(repo.files.get("hello.txt"))])).toEqual([
        [true, text],
      ]);
    }
  });
});

const layout = readFileSync("app/layout.tsx", "utf8");
const documentedEdit = samples("docs/make-it-yours.md").find(({ code }) => code.includes("instant")).code;
const LOADING = "export default function Loading() { return <main>Loading</main>; }";
for (const [option, files] of [
  ["trailingSlash: true", {}],
  [
    "cacheComponents: true, partialPrefetching: true",
    { "app/layout.tsx": `${layout}\n${documentedEdit}`, "app/signout/loading.tsx": LOADING },
  ],
]) {
  test(`with ${option}, users sign in, grant, refresh and sign out, with and without JavaScript`, async ({
    page,
    browser,
    hub,
    launch,
  }) => {
    const app = await launch({}, { cwd: buildCopy({ ...STATIC_PAGE, ...withOption(option), ...files }) });
    hub.state.tokenSeconds = 600;
    const plain = await browser.newPage({ javaScriptEnabled: false });
    for (const tab of [page, plain]) {
      // Under cacheComponents, Next.js leaves a page's redirect to the browser's script.
      const start = tab === plain && option.startsWith("cache") ? "/signin?callbackUrl=" : "";
      await signIn(tab, `${app.url}${start}/dashboard/organizations`);
      await submit(tab, button(tab, /Grant access|Choose organizations/).last());
      await passHub(tab);
      await app.advance(700);
      await tab.goto(`${app.url}/dashboard`);
      await expectSignedIn(tab);
      if (tab === page) await hydrated(page);
      await submit(tab, button(tab, "Sign out"));
      await expect.poll(async () => (await tab.request.get(`${app.url}/api/me`)).status()).toBe(401);
    }
    await plain.close();
    expect(hub.seen("refresh_token")).toHaveLength(2);
    expect((await new Visitor().open(`${app.url}/api/me`)).status).toBe(401);
    await expectStaticAndInteractive(page, `${app.url}/pricing`);

    // As the manual warns, a loading.tsx gives a page a prerendered shell, and the scripts in that have no nonce.
    const lacksNonce = async (path) =>
      /<script(?![^>]* nonce=)[^>]* src=/.test(await (await fetch(app.url + path)).text());
    expect([await lacksNonce("/signin"), await lacksNonce("/signout")]).toEqual([
      false,
      option.startsWith("cache"),
    ]);
  });
}

test("a basePath is refused with a reason", () => {
  expect(() => buildCopy(withOption('basePath: "/shop"'))).toThrow("basePath is not supported");
});
