// The guide, in what create-t3-app makes: Next.js 15, src/, database sessions, strict lint rules and tRPC.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { button, passHub, submit } from "../../e2e/support/steps";
import { APPS } from "../../sandbox/apps";
import { writeFiles } from "../support/folders";
import {
  addWithShadcn,
  createT3App,
  guideBlock,
  guidedApp,
  guideFiles,
  installPackage,
} from "../support/generated-apps";
import { commands, GUIDE } from "../support/manual";
import { sh } from "../support/shell";
import { edit } from "../support/text";
import { expect, test } from "./fixtures";

const DISCORD = { AUTH_DISCORD_ID: "unused", AUTH_DISCORD_SECRET: "unused" };
const CIMD_ROUTE = "app/.well-known/oauth-cimd/route.ts";
const forT3 = (code) => code.replace(/"[@.]\/auth"/, '"~/server/auth"');

/** The app, with the rows that the stock provider would have stored. */
async function appWithUser(folder, hub) {
  const cwd = await createT3App(folder);
  sh("npm run db:push", cwd, DISCORD);
  const rows = `INSERT INTO app_user (id, name, email) VALUES ('1', 'Existing user', 'admin@example.com');
INSERT INTO app_account (userId, type, provider, providerAccountId) VALUES ('1', 'oidc', 'huggingface', '${hub.state.accounts.admin.id}');`;
  const script =
    'require("@libsql/client").createClient({ url: "file:db.sqlite" }).executeMultiple(process.argv[1])';
  execFileSync(process.execPath, ["--eval", script, rows], { cwd });
  return cwd;
}

async function signIn(page, launch, cwd, settings) {
  const app = await launch({ ...DISCORD, DATABASE_URL: "file:db.sqlite", ...settings }, { cwd });
  await page.context().clearCookies();
  await page.goto(`${app.url}/api/auth/signin`);
  await submit(page, button(page, "Sign in with Hugging Face"));
  await passHub(page);
  await expect(page.getByText("Logged in as Existing user")).toBeVisible();
  return app;
}

test("on Next.js 15 the provider alone keeps an account from the stock provider, and a copy escapes the linter", async ({
  page,
  hub,
  folder,
  launch,
}) => {
  const cwd = await appWithUser(folder, hub);
  await installPackage(cwd);
  // The copy is only checked and linted, which is part of this build. The package is what runs.
  await addWithShadcn(cwd, "provider");
  edit(join(cwd, "eslint.config.js"), "tseslint.config(", `$&${guideBlock("## Copying", "js")}`);
  const files = guideFiles("## The provider alone", undefined, forT3);
  writeFiles(join(cwd, "src"), {
    [CIMD_ROUTE]: files[CIMD_ROUTE],
    "server/auth/index.ts": files["auth.ts"]
      .replace(/import GitHub .*/, 'import { authConfig } from "./config";')
      .replace("providers: [GitHub,", "...authConfig, providers: [...authConfig.providers,"),
  });
  expect(sh("npm run build", cwd, { ...DISCORD, AUTH_HUGGINGFACE_ISSUER: hub.url })).toContain("Next.js 15.");
  for (const settings of [APPS.registered, {}]) await signIn(page, launch, cwd, settings);
});

test("after the upgrade, lint passes and a streamed tRPC procedure keeps the session across a refresh", async ({
  page,
  hub,
  folder,
  launch,
  redis,
}) => {
  const cwd = await appWithUser(folder, hub);
  const change = (file, from, to) => edit(join(cwd, file), from, to);
  sh(commands(GUIDE, "## A T3 app", "## Copying"), cwd);
  await installPackage(cwd);
  sh("npm install redis@6", cwd);
  change("eslint.config.js", /^/, 'import nextVitals from "eslint-config-next/core-web-vitals";\n');
  change("eslint.config.js", '...compat.extends("next/core-web-vitals")', "...nextVitals");
  change("tsconfig.json", '"include": [', '$& "**/.well-known/**/*.ts",');
  change("tsconfig.json", '"verbatimModuleSyntax": true', '"verbatimModuleSyntax": false');
  const steps = guidedApp("## 4.", forT3);
  writeFiles(join(cwd, "src"), { [CIMD_ROUTE]: steps[CIMD_ROUTE], "proxy.ts": steps["proxy.ts"] });
  writeFiles(cwd, guideFiles("## A T3 app", "## Copying"));
  change("src/server/api/root.ts", /^/, 'import { hubRouter } from "./routers/hub";\n');
  change("src/server/api/root.ts", "post: postRouter,", "$& hub: hubRouter,");
  const route = "src/app/api/trpc/[trpc]/route.ts";
  change(route, /^/, 'import { guarded } from "~/server/auth";\n');
  change(route, /export \{ handler.*/, guideBlock("### Guards in tRPC", "js"));
  sh("npm run check && npm run build", cwd, { ...DISCORD, AUTH_HUGGINGFACE_ISSUER: hub.url });

  const app = await signIn(page, launch, cwd, { REDIS_URL: redis.url });
  // This is the request that tRPC's httpBatchStreamLink makes.
  const models = () =>
    page.evaluate(async () => {
      const headers = { "trpc-accept": "application/jsonl" };
      return (await fetch("/api/trpc/hub.models?batch=1&input={}", { headers })).text();
    });
  // The second call comes after the spent refresh token's result is forgotten, so it needs the new cookie.
  for (const seconds of [9 * 3600, 3600]) {
    await app.advance(seconds);
    const answer = await models();
    expect(answer).toContain("admin-alpaca/");
    expect(answer.trim().split("\n").length).toBeGreaterThan(1);
  }
  expect(hub.seen("refresh_token")).toHaveLength(1);
  const keys = execFileSync("redis-cli", ["-u", redis.url, "keys", "*"], { encoding: "utf8" });
  expect(keys).toContain("hf-auth:");

  const signedOut = await fetch(`${app.url}/api/trpc/hub.models`);
  expect([signedOut.status, (await signedOut.json()).error.json.message]).toEqual([401, "signed_out"]);
});
