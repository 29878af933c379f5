// A new app with the package and the guide's pages, built for production.
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { button, heading, passHub, signInButton, submit } from "../../e2e/support/steps";
import { Visitor } from "../../e2e/support/visitor";
import { LABS } from "../../sandbox/accounts"; // feature: inference
import { writeFiles } from "../support/folders";
import { addHubFiles, guideFiles } from "../support/generated-apps";
import { grep, sh } from "../support/shell";
import { frameCookies, newTabLink, openSpaces, passHubIn, screenshot, tabOpenedBy } from "../support/space";
import { edit } from "../support/text";
import { expectFilesServed } from "./file-steps";
import { allowErrors, expect, test } from "./fixtures";
import { newApp, signIn } from "./new-app";
import { GUEST_CONFIG, MORE_FILES } from "./new-app-files";

let cwd = "";
test.beforeAll(async () => {
  test.setTimeout(900_000);
  cwd = await newApp();
  const packages = ["hyparquet@1.35", "hyparquet-writer@0.17"];
  // feature: inference start
  packages.push("@huggingface/inference@4", "ai@7", "@ai-sdk/openai-compatible@3");
  writeFiles(cwd, guideFiles("## Inference as the user", "## Keeping current"));
  // feature: inference end
  sh(`npm install ${packages.join(" ")}`, cwd);
  writeFiles(cwd, { ...guideFiles("## 4.", "## 6."), ...MORE_FILES });
  edit(join(cwd, "auth.ts"), /^/, 'import Credentials from "next-auth/providers/credentials";\n');
  edit(join(cwd, "auth.ts"), "providers: [", GUEST_CONFIG);
  addHubFiles(cwd);
  sh("npm run build", cwd);
  expect(
    grep("grep -rlE 'oidc-provider|Admin Alpaca|huggingface_error' .next/server .next/static", cwd),
  ).toEqual([]);
});

const start = (launch, settings) => launch(settings, { cwd });

test("links to pages that read the session are prefetched without an error", async ({ page, launch }) => {
  const app = await start(launch);
  await page.goto(app.url);
  await signIn(page);
  await page.goto(`${app.url}/links`, { waitUntil: "networkidle" });
  await page.getByRole("link", { name: "Account" }).click();
  await submit(page, button(page, "Grant access"));
  await passHub(page);
  await expect(heading(page)).toHaveText("Account of admin-alpaca");
  expect((await page.request.get(`${app.url}/api/away`, { maxRedirects: 0 })).status()).toBe(307);
});

test("the button looks the same with and without Tailwind, and in the starter", async ({
  page,
  launch,
  app,
}) => {
  const looks = async (url) => {
    await page.goto(url);
    return signInButton(page).evaluate((element) => {
      const { font, color, background, border, borderRadius, margin } = getComputedStyle(element);
      const sizes = [element, element.firstChild]
        .map((one) => one.getBoundingClientRect())
        .map(({ width, height }) => [Math.round(width), height]);
      return { font, color, background, border, borderRadius, margin, sizes };
    });
  };
  const { url } = await start(launch);
  const starters = await looks(app.url);
  expect(starters).toMatchObject({
    borderRadius: "999px",
    sizes: [[expect.any(Number), 48], expect.anything()],
  });
  expect([await looks(`${url}/links`), await looks(`${url}/plain`)]).toEqual([starters, starters]);
});

test("a guest connects Hugging Face on the built-in page, though the app's own page turns them away", async ({
  page,
  hub,
  launch,
}) => {
  const app = await start(launch, { OWN_PAGE: "/members-login" });
  await page.request.post(`${app.url}/api/auth/callback/credentials`);
  await page.goto(`${app.url}/account`);
  await expect(heading(page)).toHaveText("Connect Hugging Face");
  hub.state.faults.push({ on: "authorization_code", times: 1, status: 503 });
  await submit(page, signInButton(page));
  await passHub(page);
  await expect(heading(page)).toHaveText("The Hub is unreachable");
  await submit(page, signInButton(page));
  await expect(button(page, "Grant access")).toBeVisible();

  await page.context().clearCookies();
  await page.goto(`${app.url}/api/auth/error?error=not_connected`);
  await expect(heading(page)).toHaveText("Members only");
});

test("in a Space's frame, the button's action and the built-in pages sign in, each beside a link to a tab", async ({
  page,
  hub,
  launch,
  front,
}) => {
  const space = await front({ tls: true });
  space.targets.push((await start(launch, { AUTH_URL: "", SPACE_HOST: space.host })).url);
  for (const path of ["/", "/api/auth/signin", "/api/auth/error?error=frame_cookies"]) {
    await page.context().clearCookies();
    hub.reset();
    const [frame] = await openSpaces(page, hub, space.url + path);
    await expect(newTabLink(frame)).toBeVisible();
    await screenshot(page, `package-frame-${path.length}`);
    await signInButton(frame).click();
    await passHubIn(frame);
    await expect(heading(frame)).toHaveText("Hello, Admin Alpaca");
    expect(hub.seen("/oauth/authorize")).toHaveLength(1);
    await button(frame, "Sign out").click();
    await expect(signInButton(frame)).toBeVisible();
    expect((await frameCookies(page)).join()).not.toContain(".session");

    const tab = await tabOpenedBy(page, newTabLink((await openSpaces(page, hub, space.url + path))[0]));
    await expect(signInButton(tab)).toBeVisible();
    await expect(newTabLink(tab)).toHaveCount(0);
    await tab.close();
  }
  const outside = await fetch(`${(await start(launch)).url}/api/auth/error`);
  expect(outside.headers.get("content-security-policy")).toContain("frame-ancestors 'none'");
});

test("behind a proxy that changes Host, an action signs in from the app's own origin, and from no other", async ({
  page,
  launch,
  front,
}) => {
  allowErrors(/does not match `origin`|Invalid Server Actions request/);
  const site = await front({ headers: { host: "internal:3000" } });
  site.targets.push((await start(launch, { AUTH_URL: site.url })).url);
  await page.goto(site.url);
  const action = page.waitForRequest((request) => request.method() === "POST");
  await signIn(page);
  const sent = await action;
  const from = async (origin) =>
    (
      await fetch(site.url, {
        method: "POST",
        headers: { ...sent.headers(), origin },
        body: sent.postDataBuffer(),
        redirect: "manual",
      })
    ).headers.has("x-action-redirect");
  expect([await from(site.url), await from("http://localhost:1")]).toEqual([true, false]);
});

// feature: inference start
test("the guide's routes run inference as the user, bill an org, and name a lack of credit", async ({
  hub,
  launch,
}) => {
  allowErrors(/no remaining credits|Payment Required/);
  const app = await start(launch);
  async function answers(account, billTo) {
    const visitor = new Visitor();
    await visitor.signIn(
      app.url,
      account,
      { scope: "inference-api", prompt: "consent", orgIds: billTo ? LABS.id : "" },
      "/api/auth",
    );
    const parts = ["Hello", "there"].map((text) => ({ type: "text", text }));
    const body = JSON.stringify({
      prompt: "Hello there",
      messages: [{ id: "1", role: "user", parts }],
      billTo,
    });
    const init = { method: "POST", headers: { cookie: visitor.cookies(app.url) }, body };
    const [whole, stream] = await Promise.all(
      ["ask", "chat"].map(async (route) => (await fetch(`${app.url}/api/${route}`, init)).text()),
    );
    const events = [...stream.matchAll(/^data: (\{.*)$/gm)].map(([, json]) => JSON.parse(json));
    const { text, error } = JSON.parse(whole);
    return [
      text ?? error,
      events
        .map(({ type, delta, errorText }) => (type === "text-delta" ? delta : (errorText ?? "")))
        .join(""),
    ];
  }
  const billedTo = (payer) =>
    Array(2).fill(expect.stringMatching(`billed to ${payer}. You wrote: Hello there$`));
  expect(await answers("admin")).toEqual(billedTo("admin-alpaca"));
  expect(await answers("writer")).toEqual(["no_credit", "no_credit"]);
  hub.state.streamComments = false;
  expect(await answers("writer", LABS.handle)).toEqual(billedTo(LABS.handle));
});
// feature: inference end

test("the guide's route serves a repo's files", async ({ hub, launch }) =>
  expectFilesServed(hub, await start(launch)));

test("a Parquet reader learns a file's size, and fetches only the rows that it needs", async ({
  hub,
  launch,
}) => {
  writeFiles(cwd, {
    "parquet.mjs":
      'export { asyncBufferFromUrl, parquetReadObjects } from "hyparquet"; export { parquetWriteBuffer } from "hyparquet-writer";',
  });
  const parquet = await import(pathToFileURL(join(cwd, "parquet.mjs")).href);
  const data = Array.from({ length: 300_000 }, (_, row) => Math.sqrt(row));
  const bytes = Buffer.from(
    parquet.parquetWriteBuffer({
      columnData: [{ name: "root", type: "DOUBLE", data }],
      rowGroupSize: 10_000,
    }),
  );
  const repo = hub.state.sampleRepos.find(({ id }) => id === "example-labs/haiku-corpus-1");
  repo.files.set("roots.parquet", bytes);
  const { url } = await start(launch);
  const visitor = new Visitor();
  await visitor.signIn(url, "writer", {}, "/api/auth");

  const file = await parquet.asyncBufferFromUrl({
    url: `${url}/api/hub/datasets/${repo.id}/resolve/main/roots.parquet`,
    requestInit: { headers: { cookie: visitor.cookies(url) } },
  });
  expect(file.byteLength).toBe(bytes.length);
  expect(await parquet.parquetReadObjects({ file, rowStart: 10_000, rowEnd: 10_001 })).toEqual([
    { root: 100 },
  ]);
  // Only the first request, a HEAD, has no range.
  const [, ...later] = hub.seen().filter(({ path }) => path.startsWith("/storage/"));
  expect(new Set(later.map(({ headers }) => Boolean(headers.range)))).toEqual(new Set([true]));
});
