// The package's README, followed from the tarball in what create-next-app makes. The tests share the app, in order.
import { cpSync, readFileSync, renameSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import { TEST_SECRET } from "../../e2e/support/app";
import { freePort } from "../../e2e/support/server";
import { button, hydrated, passHub, signInButton, submit } from "../../e2e/support/steps";
import { startSandbox } from "../../sandbox";
import { APPS } from "../../sandbox/apps";
import { NEXT_START, newFolder, writeFiles } from "../support/folders";
import { createNextApp, guideFiles, pack } from "../support/generated-apps";
import { commands, GUIDE, samples } from "../support/manual";
import { grep, sh } from "../support/shell";
import { edit } from "../support/text";
import { allowErrors, expect, test } from "./fixtures";
import { GUEST_CONFIG, JEST_FILES, MORE_FILES, TYPE_FILES } from "./new-app-files";

test.describe.configure({ mode: "serial" });
let cwd = "";
test.beforeAll(async () => {
  test.setTimeout(900_000);
  const [parent, tarball] = [newFolder(), await pack()];
  cwd = await createNextApp(parent);
  cpSync(tarball, join(cwd, basename(tarball)));
  sh(`tar -xzf ${basename(tarball)} -C .. package/README.md`, cwd);
  const readme = join(parent, "package/README.md");
  sh(commands(readme), cwd);
  writeFiles(cwd, Object.fromEntries(samples(readme).map(({ title, code }) => [title, code])));
});

const runDev = (terminal, port) =>
  terminal(`npm run dev -- --port ${port} --hostname 127.0.0.1`, /Ready in/, cwd);
const heading = (page) => page.getByRole("heading", { level: 1 });
const start = (launch, settings) => launch(settings, { cwd, command: NEXT_START });

async function signIn(page) {
  await hydrated(page);
  await signInButton(page).click();
  await page.waitForURL(/interaction/);
  await passHub(page);
  await expect(heading(page)).toHaveText("Hello, Admin Alpaca");
}

test("the README leads to a signed-in page, with the package's own sandbox", async ({ page, terminal }) => {
  const [port, hubPort] = [await freePort(), await freePort()];
  const [command] = readFileSync(GUIDE, "utf8").match(/npx .*? sandbox/);
  expect(command).toBe("npx --no next-huggingface-auth sandbox");
  const { output: printed } = await terminal(
    `${command} --port ${hubPort}`,
    /AUTH_HUGGINGFACE_SECRET=.*\n/,
    cwd,
  );
  const settings = printed()
    .match(/^\w+=.*/gm)
    .slice(0, 4)
    .join("\n")
    .replace(":3000", `:${port}`);
  writeFiles(cwd, { ".env.local": `${settings}\nAUTH_SECRET=${TEST_SECRET}` });
  const { output: log } = await runDev(terminal, port);
  await page.goto(`http://localhost:${port}`);
  await signIn(page);
  await hydrated(page);
  await button(page, "Sign out").click();
  await expect(signInButton(page)).toBeVisible();
  expect(log()).not.toContain('{"event":"setting_');

  await page.goto(`http://127.0.0.1:${hubPort}`);
  await submit(page, button(page, "Log out of the sandbox"));
  await expect(signInButton(page)).toBeVisible();
});

test("a middleware.ts that was not renamed is told so", async ({ terminal }) => {
  allowErrors(/Edge runtime/);
  renameSync(join(cwd, "proxy.ts"), join(cwd, "middleware.ts"));
  const port = await freePort();
  const { output: log } = await runDev(terminal, port);
  expect((await fetch(`http://localhost:${port}`)).status).toBe(500);
  await expect.poll(log).toContain("Rename middleware.ts to proxy.ts");
  renameSync(join(cwd, "middleware.ts"), join(cwd, "proxy.ts"));
});

test("Node.js imports every entry point, and Vitest and Jest run the guide's test of an action", () => {
  const imports = '["", "/provider", "/button"].map((entry) => import("next-huggingface-auth" + entry))';
  writeFiles(cwd, { "check.mjs": `console.log(Object.assign({}, ...(await Promise.all(${imports}))))` });
  expect(sh("node check.mjs", cwd)).toMatch(/createAuth.*HuggingFace.*SignInButton/s);

  sh("npm install --save-dev vitest@4 jest@30", cwd);
  writeFiles(cwd, guideFiles("## Testing a guarded action", "## An app on next-auth v4"));
  expect(sh("npx vitest run", cwd)).toMatch(/Tests +2 passed \(2\)/);

  const [option] = readFileSync(GUIDE, "utf8").match(/transpilePackages: \[.*?\]/s);
  edit(join(cwd, "next.config.ts"), "turbopack:", `${option}, $&`);
  writeFiles(cwd, JEST_FILES);
  expect(
    sh("npx jest jest 2>&1", cwd, { AUTH_URL: "https://app.example", AUTH_SECRET: TEST_SECRET }),
  ).toMatch(/Tests: +2 passed, 2 total/);
  edit(join(cwd, "next.config.ts"), `${option}, `, "");
});

test("its types can be exported, and fit with and without an app's own fields", () => {
  cpSync("maintenance/support/unnamed-types.mjs", join(cwd, "check.mjs"));
  const { exported, unnamed } = JSON.parse(sh("node check.mjs", cwd));
  expect([exported > 100, unnamed]).toEqual([true, []]);
  for (const [name, code] of Object.entries(TYPE_FILES)) {
    const compilerOptions = { declaration: true, incremental: false };
    const project = { extends: "./tsconfig.json", compilerOptions, include: [name, "auth.ts", "proxy.ts"] };
    writeFiles(cwd, { [name]: code, "check.json": JSON.stringify(project) });
    sh(`npx tsc --project check.json && rm ${name}`, cwd);
  }
});

test("in production, links to pages that read the session are prefetched without an error", async ({
  page,
  launch,
}) => {
  rmSync(join(cwd, ".env.local"), { force: true });
  writeFiles(cwd, { ...guideFiles("## 4.", "## 6."), ...MORE_FILES });
  edit(join(cwd, "auth.ts"), /^/, 'import Credentials from "next-auth/providers/credentials";\n');
  edit(join(cwd, "auth.ts"), "providers: [", GUEST_CONFIG);
  sh("npm run build", cwd);
  expect(grep("grep -rlE 'oidc-provider|Admin Alpaca' .next/server .next/static", cwd)).toEqual([]);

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

test("in a Space's frame with cookies blocked, the built-in pages show, and sign in from a new tab", async ({
  page,
  context,
  launch,
  front,
}) => {
  const space = await front({ tls: true });
  const hub = await startSandbox({ redirectUris: [`${space.url}/api/auth/callback/huggingface`] });
  const settings = { AUTH_URL: "", SPACE_HOST: space.host, AUTH_HUGGINGFACE_ISSUER: hub.url };
  space.targets.push((await start(launch, { ...settings, ...APPS.registered })).url);
  const devtools = await context.newCDPSession(page);
  await devtools.send("Network.enable");
  await devtools.send("Network.setCookieControls", { enableThirdPartyCookieRestriction: true });
  const frame = page.frameLocator("iframe");

  // The second is where a sign-in that began inside the frame ends.
  for (const path of ["/api/auth/signin", "/api/auth/error?error=unverified"]) {
    await context.clearCookies();
    const body = `<iframe src="${space.url}${path}" width="900" height="600"></iframe>`;
    hub.state.faults.push({ on: "/spaces/demo", times: 1, status: 200, body });
    await page.goto(`${hub.url}/spaces/demo`);
    await expect(frame.getByText("Opens in a new tab.")).toBeVisible();
    if (process.env.SCREENSHOTS)
      await page.screenshot({ path: `${process.env.SCREENSHOTS}/frame-${path.length}.png` });
    const [tab] = await Promise.all([context.waitForEvent("page"), signInButton(frame).click()]);
    await tab.waitForURL(/interaction/);
    await passHub(tab);
    await expect(heading(tab)).toHaveText("Hello, Admin Alpaca");
  }
  await context.clearCookies();
  await page.goto(`${space.url}/api/auth/error?error=unverified`);
  await expect(page.getByText("Opens in a new tab.")).toHaveCount(0);
  const outside = await fetch(`${(await start(launch)).url}/api/auth/error`);
  expect(outside.headers.get("content-security-policy")).toContain("frame-ancestors 'none'");
  hub.stop();
});
