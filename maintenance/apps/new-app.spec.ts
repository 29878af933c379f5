// A new app with the package, in development: its sandbox, its tests and its types. The tests share the app, in order.
import { cpSync, readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import { TEST_SECRET } from "../../e2e/support/app";
import { freePort } from "../../e2e/support/server";
import { button, hydrated, signInButton, submit } from "../../e2e/support/steps";
import { writeFiles } from "../support/folders";
import { guideFiles } from "../support/generated-apps";
import { GUIDE } from "../support/manual";
import { sh } from "../support/shell";
import { edit } from "../support/text";
import { allowErrors, expect, test } from "./fixtures";
import { newApp, signIn } from "./new-app";
import { JEST_FILES, TYPE_FILES } from "./new-app-files";

test.describe.configure({ mode: "serial" });
let cwd = "";
test.beforeAll(async () => {
  test.setTimeout(900_000);
  cwd = await newApp();
});

const runDev = (terminal, port) =>
  terminal(`npm run dev -- --port ${port} --hostname 127.0.0.1`, /Ready in/, cwd);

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
