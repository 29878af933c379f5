import { once } from "node:events";
import { cpSync, readFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { TEST_SECRET } from "../../e2e/support/app";
import { DASHBOARD_PAGES } from "../../e2e/support/dashboard";
import { freePort } from "../../e2e/support/server";
import {
  button,
  expectSignedIn,
  grantAccess,
  hydrated,
  issueToken,
  passHub,
  signIn,
  submit,
} from "../../e2e/support/steps";
import { Visitor } from "../../e2e/support/visitor";
import { APPS } from "../../sandbox/apps";
import { buildCopy, hastenColdBuilds } from "../support/copy";
import { clone, copyBuildCache, writeFiles } from "../support/folders";
import { atDatabase } from "../support/postgres";
import { sh } from "../support/shell";
import { replaced } from "../support/text";
import { test as base, expect } from "./fixtures";
import { applyRecipes, SET_UP } from "./job-app";

const test = base.extend({
  /** Runs `npm run dev` with its port taken. */
  async dev({ terminal }, use) {
    const busy = createServer().listen(await freePort(), "127.0.0.1");
    await once(busy, "listening");
    await use(async (cwd, settings) => {
      const ports = { PORT: String(busy.address().port), SANDBOX_PORT: String(await freePort()) };
      const { output, ctrlC: interrupt } = await terminal("npm run dev", /Ready in/, cwd, {
        ...ports,
        ...settings,
      });
      const [url, sandbox] = ["App", "Sandbox"].map(
        (label) => output().match(new RegExp(`${label}: +(\\S+)`))?.[1],
      );
      const [local] = output().match(/http:\/\/localhost:\d+/);
      async function ctrlC() {
        await interrupt();
        for (const address of [local, sandbox].filter(Boolean))
          await expect(fetch(address)).rejects.toThrow("fetch failed");
        expect(output()).not.toMatch(/hf_oauth_\w|[?&]code=/);
      }
      return { url, local, sandbox, ctrlC, output };
    });
    busy.close();
  },
});
test.describe.configure({ mode: "parallel" });

test("from a git URL: two commands to a sign-in, then the standalone server", async ({
  page,
  folder,
  hub,
  dev,
  terminal,
}) => {
  sh(`git clone --quiet ${pathToFileURL(".")} . && npm ci`, folder);
  // Only this test leaves the sandbox on its default port, so no two compete for that.
  const { url, ctrlC } = await dev(folder, { SANDBOX_PORT: undefined });
  await signIn(page, url);
  await expectSignedIn(page);
  // feature: token-exchange start
  await page.goto(`${url}/dashboard/token-exchange`);
  await grantAccess(page);
  await hydrated(page);
  // The development payload carries more than production's.
  for (const path of ["", "/token-exchange"])
    expect(await (await page.request.get(`${url}/dashboard${path}`)).text()).not.toMatch(
      /hf_oauth_\w|oauth_app_secret_\w/,
    );
  await issueToken(page, "member@example.com");
  await button(page, "Check with whoami").click();
  await expect(page.getByText("accepts this token as member-meerkat")).toBeVisible();
  expect(sh("npm run -s token -- member@example.com --scope read-repos", folder)).toMatch(/^hf_oauth_\S+\n$/);
  expect(() => sh("npm run -s token member@example.com --scope read-repos", folder)).toThrow(
    "npm took an option",
  );
  await page.goto(`${url}/signin`);
  await button(page, "Sign in with your company account").click();
  await page.locator("button[value=member]").click();
  await expect(page.getByText("@member-meerkat")).toBeVisible();
  // feature: token-exchange end
  expect(sh("npm run -s doctor", folder)).toContain(`${url}/oauth/callback/huggingface`);
  await page.goto("about:blank");
  await ctrlC();
  expect(sh("git status --porcelain", folder)).toBe("");

  // The Dockerfile's steps, ending in a folder with no node_modules above it.
  copyBuildCache(folder);
  sh("npm run build", folder, { NEXT_OUTPUT: "standalone" });
  const image = join(folder, "image");
  const dockerfile = readFileSync("Dockerfile", "utf8");
  for (const [, from, to] of dockerfile.matchAll(/^COPY --from.* \/app\/(\S+) (\S+)$/gm)) {
    cpSync(join(folder, from), join(image, to), { recursive: true, verbatimSymlinks: true });
  }
  sh("rm -rf node_modules .next", folder);
  const PORT = String(await freePort());
  const AUTH_URL = `http://localhost:${PORT}`;
  const command = JSON.parse(dockerfile.match(/^CMD (.+)$/m)[1]).join(" ");
  const settings = { PORT, AUTH_URL, AUTH_SECRET: TEST_SECRET, AUTH_HUGGINGFACE_ISSUER: hub.url };
  // ECS gives a container a HOSTNAME of its own, at which a health check on localhost does not arrive.
  const { output } = await terminal(command, /Ready in/, image, { ...settings, HOSTNAME: "127.0.0.2" });
  await signIn(page, AUTH_URL);
  await expectSignedIn(page);
  await hydrated(page);
  expect(output()).not.toMatch(/hf_oauth_\w|oauth_app_secret_/);
});

test("on the manual's local database, its worker runs beside npm run dev with no env file", async ({
  page,
  folder,
  dev,
  terminal,
}) => {
  applyRecipes(folder);
  const port = String(await freePort());
  const DATABASE_URL = `postgres://postgres@127.0.0.1:${port}/postgres`;
  const [command] = readFileSync("docs/make-it-yours.md", "utf8").match(/^npx .*pglite-socket.*/m);
  await terminal(replaced(command, "5432", port), /listening/, folder);
  sh(atDatabase(SET_UP.join(" && "), DATABASE_URL), folder);
  const { url, ctrlC } = await dev(folder, { DATABASE_URL });
  await signIn(page, `${url}/dashboard/sync`);
  await submit(page, button(page, "Allow nightly sync"));
  await passHub(page, "admin", ["Example Labs"]);
  await expect(page.getByText("The nightly sync is on.")).toBeVisible();
  expect(JSON.parse(sh("npx tsx scripts/sync.ts 2>&1", folder, { DATABASE_URL }))).toMatchObject({
    synced: 1,
  });
  await page.goto("about:blank");
  await ctrlC();
  expect(sh("git status --porcelain", folder)).not.toMatch(/\.pglite|\.env/);
});

test("from a tarball, with a Windows env file that names another Hub", async ({ page, hub, folder, dev }) => {
  const tarball = sh(`npm pack --silent --pack-destination "${folder}"`, ".").trim();
  sh(`tar -xzf ${tarball} --strip-components 1 && npm install`, folder);
  const settings = `\ufeffAUTH_HUGGINGFACE_ISSUER = "${hub.url}/"\r\nAUTH_URL=\r\nAUTH_SECRET=\r\nAUTH_HUGGINGFACE_ID=${APPS.public.AUTH_HUGGINGFACE_ID} \r\n`;
  for (const encoding of ["utf8", "utf16le"]) {
    const bytes = Buffer.from(settings, encoding);
    writeFiles(folder, { ".env.local": bytes });
    const { url, sandbox, ctrlC } = await dev(folder);
    expect(sandbox).toBeUndefined();
    await page.context().clearCookies();
    await signIn(page, url);
    await expectSignedIn(page);
    await page.goto("about:blank");
    await ctrlC();
    expect(readFileSync(join(folder, ".env.local"))).toEqual(bytes);
  }
  expect(hub.seen("authorization_code").map(({ params }) => params.client_id)).toEqual(
    Array(2).fill(APPS.public.AUTH_HUGGINGFACE_ID),
  );
});

test("with proxy.ts deleted, everything protected still refuses", async ({ hub, launch }) => {
  const app = await launch({}, { cwd: buildCopy({ "proxy.ts": null }) });
  const visitor = new Visitor();
  await visitor.signIn(app.url, "admin");
  expect((await visitor.send(`${app.url}/dashboard`)).status).toBe(200);
  const revoked = new Visitor();
  await revoked.signIn(app.url, "writer");
  await hub.revoke("writer");
  await app.advance(9 * 3600);

  const forged = {
    cookie: visitor.cookies(app.url),
    "x-hf-auth-fault": "outage",
    "x-hf-auth-path": "//elsewhere.example",
  };
  for (const headers of [{}, { cookie: forged.cookie }, forged]) {
    for (const page of DASHBOARD_PAGES) {
      const response = await fetch(app.url + page, { headers, redirect: "manual" });
      expect(response.headers.get("location")).toMatch(/^\/signin\?callbackUrl=%2Fdashboard(&|$)/);
    }
  }
  const claimsOutage = { ...forged, cookie: revoked.cookies(app.url) };
  expect((await fetch(`${app.url}/api/me`, { headers: claimsOutage })).status).toBe(401);
  expect(app.logged("proxy_missing")).toHaveLength(1);
  // A route handler refreshes for itself.
  expect((await visitor.send(`${app.url}/api/me`)).status).toBe(200);
});

test("pnpm installs the project, and it builds", ({ folder }) => {
  sh(`git clone --quiet ${pathToFileURL(".")} . && rm package-lock.json`, folder);
  // pnpm 11 has this setting on by default, and needs Node 22.
  sh("npx --yes pnpm@10 install --config.strict-dep-builds=true", folder);
  hastenColdBuilds(folder);
  expect(sh("npx --yes pnpm@10 run build", folder)).toContain("/dashboard");
});

test("behind a tunnel, npm run dev prints its URL and hydrates, or says why the sandbox cannot", async ({
  playwright,
  hub,
  folder,
  dev,
  front,
}) => {
  clone(folder);
  const tunnel = await front({ tls: true });
  const AUTH_URL = tunnel.url.replace("localhost", "tunnel.example");
  const sandboxed = await dev(folder, { AUTH_URL });
  expect(sandboxed.output()).toContain(`the sandbox cannot serve ${AUTH_URL}`);
  await sandboxed.ctrlC();

  const { output, local, ctrlC } = await dev(folder, { AUTH_URL, AUTH_HUGGINGFACE_ISSUER: hub.url });
  expect(output()).toContain(`App:      ${AUTH_URL}`);
  tunnel.targets.push(local);
  const args = ["--host-resolver-rules=MAP tunnel.example 127.0.0.1, MAP * ~NOTFOUND"];
  const browser = await playwright.chromium.launch({ args });
  const page = await browser.newPage({ ignoreHTTPSErrors: true });
  await page.goto(`${AUTH_URL}/signin`);
  await hydrated(page);
  await browser.close();
  await ctrlC();
});
