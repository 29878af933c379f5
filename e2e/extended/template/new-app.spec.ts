// The package's README, followed from the tarball in what create-next-app makes. The tests share the app, in order.
import { spawn } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, renameSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import getPort from "get-port";
import { startSandbox } from "../../../sandbox";
import { APPS } from "../../../sandbox/apps";
import { allowErrors, expect } from "../../fixtures";
import { TEST_SECRET } from "../../support/app";
import { test as base, commands, NEXT_START, newShell, samples, sh, writeFiles } from "../../support/folders";
import { createNextApp, edit, GUIDE, guideFiles, pack } from "../../support/generated-apps";
import { recordOutput } from "../../support/server-log";
import { button, hydrated, passHub, signInButton, submit } from "../../support/steps";
import { GUEST_CONFIG, JEST_FILES, MORE_FILES, TYPE_FILES } from "./new-app-files";

base.describe.configure({ mode: "serial" });
let parent = "";
let cwd = "";
base.beforeAll(() => {
  base.setTimeout(900_000);
  parent = mkdtempSync(join(tmpdir(), "hf-auth-"));
  cwd = createNextApp(parent);
  cpSync(pack(), join(cwd, basename(pack())));
  sh(`tar -xzf ${basename(pack())} -C .. package/README.md`, cwd);
  const readme = join(parent, "package/README.md");
  sh(commands(readme), cwd);
  writeFiles(cwd, Object.fromEntries(samples(readme).map(({ title, code }) => [title, code])));
});
base.afterAll(() => rmSync(parent, { recursive: true, force: true, maxRetries: 5 }));

const test = base.extend({
  /** Starts a command in the app's folder, and waits until it has printed `ready`. */
  async terminal({ hub: _ }, use) {
    const children = [];
    await use(async (command, ready) => {
      const child = spawn(command, { cwd, env: newShell(), shell: true, detached: true });
      children.push(child);
      let output = "";
      for (const stream of [child.stdout, child.stderr])
        stream.on("data", recordOutput).on("data", (chunk) => (output += chunk));
      await expect.poll(() => output, { timeout: 60_000 }).toContain(ready);
      return () => output;
    });
    for (const { pid } of children) process.kill(-pid, "SIGKILL");
  },
});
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
  const [port, hubPort] = [await getPort(), await getPort()];
  const printed = await terminal(
    `npx --no next-huggingface-auth sandbox --port ${hubPort}`,
    "AUTH_HUGGINGFACE_SECRET=",
  );
  const settings = printed()
    .match(/^\w+=.*/gm)
    .slice(0, 4)
    .join("\n")
    .replace(":3000", `:${port}`);
  writeFiles(cwd, { ".env.local": `${settings}\nAUTH_SECRET=${TEST_SECRET}` });
  const log = await terminal(`npm run dev -- --port ${port} --hostname 127.0.0.1`, "Ready");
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
  const port = await getPort();
  const log = await terminal(`npm run dev -- --port ${port} --hostname 127.0.0.1`, "Ready");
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
  expect(sh("npx vitest run", cwd, { NO_COLOR: "1" })).toContain("2 passed");

  const [option] = readFileSync(GUIDE, "utf8").match(/transpilePackages: \[.*?\]/s);
  edit(join(cwd, "next.config.ts"), "turbopack:", `${option}, $&`);
  writeFiles(cwd, JEST_FILES);
  expect(
    sh("npx jest jest 2>&1", cwd, { AUTH_URL: "https://app.example", AUTH_SECRET: TEST_SECRET }),
  ).toContain("2 passed");
  edit(join(cwd, "next.config.ts"), `${option}, `, "");
});

test("its types can be exported, and fit with and without an app's own fields", () => {
  cpSync("e2e/support/unnamed-types.mjs", join(cwd, "check.mjs"));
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
  expect(sh("grep -rlE 'oidc-provider|Admin Alpaca' .next/server .next/static || true", cwd)).toBe("");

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
