// The guide's new app on the newest Next.js 15.5. The tests share the app, in order.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { TEST_SECRET } from "../../e2e/support/app";
import { freePort } from "../../e2e/support/server";
import { button, hydrated, passHub, signInButton } from "../../e2e/support/steps";
import { Visitor } from "../../e2e/support/visitor";
import { newFolder, writeFiles } from "../support/folders";
import { addHubFiles, bareApp, guidedApp, guideFiles, installPackage } from "../support/generated-apps";
import { sh } from "../support/shell";
import { expectFilesServed } from "./file-steps";
import { allowErrors, expect, test } from "./fixtures";
import { MORE_FILES } from "./new-app-files";

test.describe.configure({ mode: "serial" });
let cwd = "";
test.beforeAll(async () => {
  test.setTimeout(900_000);
  cwd = newFolder();
  bareApp(cwd, "15.5", "");
  await installPackage(cwd);
  const { "app/api/away/route.ts": away } = MORE_FILES;
  writeFiles(cwd, {
    ...guidedApp("## An app that"),
    ...guideFiles("## 5.", "## 6."),
    "app/api/away/route.ts": away,
  });
  addHubFiles(cwd);
});

test("a proxy.ts is reported at the first sign-in, and middleware on the Edge runtime gets the right advice", async ({
  hub,
  terminal,
}) => {
  allowErrors(/Edge runtime/);
  const url = `http://localhost:${await freePort()}`;
  const env = { AUTH_SECRET: TEST_SECRET, AUTH_URL: url, AUTH_HUGGINGFACE_ISSUER: hub.url };
  const command = `npx next dev --turbopack --hostname 127.0.0.1 --port ${new URL(url).port}`;
  const { output } = await terminal(command, /Ready in/, cwd, env);
  await new Visitor().signIn(url, "admin", {}, "/api/auth");
  await expect.poll(output).toMatch(/"proxy_missing".*ignores proxy\.ts.*middleware\.ts/);

  sh("mv proxy.ts middleware.ts", cwd);
  await expect.poll(() => fetch(url).then(output), { timeout: 120_000 }).toContain('Add `runtime: "nodejs"`');
  expect(output()).not.toContain("Rename middleware.ts");
});

for (const flag of ["", "--turbopack"]) {
  test(`next build ${flag} gives an app that signs in, refreshes and signs out`, async ({
    page,
    hub,
    launch,
  }) => {
    rmSync(join(cwd, ".next"), { recursive: true, force: true });
    writeFiles(cwd, guideFiles("## On Next.js 15.5", "## In a Space"));
    expect(sh(`npx next build ${flag} 2>&1`, cwd)).not.toMatch(/warning/i);
    const app = await launch({}, { cwd });
    await page.goto(app.url);
    await hydrated(page);
    await signInButton(page).click();
    await page.waitForURL(/interaction/);
    await passHub(page);
    for (const round of [1, 2]) {
      await app.advance(9 * 3600);
      await page.reload();
      await expect(page.getByRole("heading")).toHaveText("Hello, Admin Alpaca");
      expect(hub.seen("refresh_token")).toHaveLength(round);
    }
    expect((await page.request.get(`${app.url}/api/away`, { maxRedirects: 0 })).status()).toBe(307);
    expect((await page.request.get(`${app.url}/api/orgs/${"0".repeat(24)}`)).status()).toBe(403);
    await hydrated(page);
    await button(page, "Sign out").click();
    await expect(signInButton(page)).toBeVisible();

    // A new process that has served no page yet must not take its middleware for missing.
    const cold = await launch({}, { cwd });
    await new Visitor().signIn(cold.url, "admin", {}, "/api/auth");
    await expectFilesServed(hub, cold);
    expect(app.output() + cold.output()).not.toMatch(/proxy_missing|next_changed|setting_/);
  });
}
