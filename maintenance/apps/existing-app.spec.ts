// The guide, in what create-next-app makes: npm, Turbopack and cacheComponents.
import { cpSync, existsSync } from "node:fs";
import { join } from "node:path";
import { button, grantAccess, heading, passHub, signInButton } from "../../e2e/support/steps";
import { CLUB, LABS } from "../../sandbox/accounts";
import { APPS } from "../../sandbox/apps";
import { VERSION_0_1_CALLBACKS, VERSION_0_1_FILES } from "../support/adopter-files";
import { writeFiles } from "../support/folders";
import {
  addWithShadcn,
  createNextApp,
  forCopies,
  guideBlock,
  guidedApp,
  guideFiles,
  installPackage,
} from "../support/generated-apps";
import { commands, GUIDE } from "../support/manual";
import { lacksPostgres, startPostgres } from "../support/postgres";
import { sh } from "../support/shell";
import { edit } from "../support/text";
import { test as base, expect } from "./fixtures";

const test = base.extend({
  async db({ hub: _ }, use) {
    base.skip(lacksPostgres(), "Postgres is not installed");
    const server = await startPostgres();
    await use(server.create());
    await server.stop();
  },
});
test.describe.configure({ mode: "parallel" });

const start = (launch, cwd, settings) => launch(settings, { cwd });

function build(cwd, hub) {
  // No value from the build may reach the running app.
  sh("npm run build", cwd, { AUTH_URL: "http://localhost:1", AUTH_HUGGINGFACE_ISSUER: hub.url });
}

async function signIn(page, url, orgs) {
  await page.context().clearCookies();
  await page.goto(url);
  await signInButton(page).click();
  await page.waitForURL(/interaction/);
  await passHub(page, "admin", orgs);
}

/** Another version of @auth/core makes npm give next-auth a copy of its own. */
function expectTwoCopiesRefused(cwd, hub) {
  sh("npm install --force @auth/core@0.41.2", cwd);
  expect(existsSync(join(cwd, "node_modules/next-auth/node_modules/@auth/core"))).toBe(true);
  // In a copied folder the type check fails first, but `next dev` and some builds skip that.
  const [config, skipTypes] = [join(cwd, "next.config.ts"), "typescript: { ignoreBuildErrors: true },"];
  edit(config, "turbopack:", `${skipTypes} $&`);
  expect(() => build(cwd, hub)).toThrow(/two copies of @auth\/core/i);
  edit(config, skipTypes, "");
}

const providerAlone = (change) => ({
  ...Object.fromEntries(
    Object.entries(guidedApp("## 1.", change)).filter(([path]) => path.startsWith("app/")),
  ),
  ...guideFiles("## The provider alone", undefined, change),
});

const OWN_FILES = {
  "db.ts":
    'import pg from "pg";\nexport const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL });',
  "app/api/token/route.ts": `import { getToken } from "next-auth/jwt";
export const GET = async (req: Request) => Response.json((await getToken({ req, secret: process.env.AUTH_SECRET }))?.name ?? null);`,
};

test("the package signs in and refreshes, with the app's own proxy logic and user table", async ({
  page,
  hub,
  folder,
  launch,
  redis,
  db,
}) => {
  const cwd = await createNextApp(folder);
  await installPackage(cwd);
  sh("npm install pg @types/pg", cwd);
  writeFiles(cwd, {
    ...guidedApp("## 6."),
    ...guideFiles("## Keeping current users", "## A T3 app"),
    ...OWN_FILES,
  });
  const [prefix, call] = guideBlock("## Keeping current users", "js").split("\n");
  const cookies = `...(process.env.KEEP_NAME ? ${call.slice("createAuth(".length, -2)} : {})`;
  edit(join(cwd, "auth.ts"), "export const", `import { callbacks } from "./users";\n${prefix}\n$&`);
  edit(join(cwd, "auth.ts"), "providers:", `callbacks, ${cookies}, $&`);
  db.sql(`CREATE TABLE users (id INTEGER GENERATED ALWAYS AS IDENTITY (START 41) PRIMARY KEY, name TEXT);
INSERT INTO users (name) VALUES ('Admin Alpaca'); ${guideBlock("## Your own user table", "sql")}`);
  sh("npm run lint -- --max-warnings 0", cwd);
  build(cwd, hub);

  const app = await start(launch, cwd, { DATABASE_URL: db.url });
  const get = (path, { url } = app) => page.request.get(url + path, { maxRedirects: 0 });
  const userId = async (from) => (await (await get("/api/auth/session", from)).json()).user.id;
  await signIn(page, `${app.url}/login`);
  await expect(heading(page)).toHaveText("This needs your permission");
  expect([await userId(), (await get("/api/models")).status()]).toEqual(["42", 403]);
  expect(await (await get("/api/token")).json()).toBeNull();
  await page.goto(`${app.url}/account`);
  await grantAccess(page);
  await expect(heading(page)).toHaveText("Account of admin-alpaca");

  expect(app.logged("setting_warning")).toMatchObject([
    { message: expect.stringMatching(/16.4.3 .* 16.5.2/) },
  ]);

  await app.advance(9 * 3600);
  await page.goto(`${app.url}/me`);
  await expect(heading(page)).toHaveText("Account of admin-alpaca");
  expect([await userId(), (await get("/api/models")).status()]).toEqual(["42", 200]);
  expect(hub.seen("refresh_token")).toHaveLength(1);
  await button(page, "Sign out").click();
  await page.waitForURL(`${app.url}/`);
  await expect(signInButton(page)).toBeVisible();
  expect([(await get("/me")).status(), (await get("/api/models")).status()]).toEqual([404, 401]);

  const kept = await start(launch, cwd, {
    ...APPS.registered,
    DATABASE_URL: db.url,
    KEEP_NAME: "1",
    REDIS_URL: redis.url,
  });
  await signIn(page, kept.url);
  await expect(heading(page)).toHaveText("Hello, Admin Alpaca");
  expect([await userId(kept), await (await get("/api/token", kept)).json()]).toEqual(["42", "Admin Alpaca"]);
  await page.request.post(`${kept.url}/api/auth/signout`);
  await expect.poll(kept.output).toContain("the redis package is not installed");

  writeFiles(cwd, {
    // In a browser's bundle, pg would add errors of its own.
    "db.ts": "export const pool = {};",
    "app/leak/page.tsx": `"use client";
import { requireScopes } from "@/auth";
export default function Page() { return String(requireScopes); }`,
  });
  expect(() => build(cwd, hub)).toThrow(/failed with 1 error:.*cannot be imported from a Client Component/s);
  sh("rm -r app/leak", cwd);
  writeFiles(cwd, OWN_FILES);

  expectTwoCopiesRefused(cwd, hub);
});

test("the provider alone signs in beside another provider, at the origin that the app runs on", async ({
  page,
  hub,
  folder,
  launch,
}) => {
  const cwd = await createNextApp(folder);
  for (const path of [
    "lib/huggingface",
    "components/sign-in-button.tsx",
    "components/sign-in-button.module.css",
  ])
    cpSync(path, join(cwd, path), { recursive: true });
  sh(commands(GUIDE, "## Copying", "shadcn can copy").split(" && ")[0], cwd);
  writeFiles(cwd, providerAlone(forCopies));
  edit(join(cwd, "app/page.tsx"), /^/, 'import { connection } from "next/server";\n');
  edit(join(cwd, "app/page.tsx"), "const user =", "await connection(); $&");
  build(cwd, hub);
  const app = await start(launch, cwd, {});
  const get = async (path) => (await fetch(app.url + path)).json();
  expect((await get("/.well-known/oauth-cimd")).client_uri).toBe(app.url);
  expect(Object.keys(await get("/api/auth/providers"))).toEqual(["github", "huggingface"]);
  await signIn(page, app.url);
  await expect(heading(page)).toHaveText("Hello, Admin Alpaca");

  expectTwoCopiesRefused(cwd, hub);
});

test("the folders from shadcn sign in, and so does version 0.1's wiring", async ({
  page,
  hub,
  folder,
  launch,
}) => {
  const cwd = await createNextApp(folder);
  const pin = commands(GUIDE, "## Copying", "shadcn can copy").split(" && ")[0];
  await addWithShadcn(cwd, "provider", "auth", "button");
  expect(existsSync(join(cwd, "components.json"))).toBe(false);
  writeFiles(cwd, guidedApp("## 6.", forCopies));
  expectTwoCopiesRefused(cwd, hub);
  sh(`${pin} && npm dedupe`, cwd);
  build(cwd, hub);
  const adopted = await start(launch, cwd, APPS.registered);
  await signIn(page, `${adopted.url}/account`);
  await grantAccess(page);
  await expect(heading(page)).toHaveText("Account of admin-alpaca");
  await adopted.stop();

  await addWithShadcn(cwd, "session");
  // Apps of that time had no cacheComponents.
  edit(join(cwd, "next.config.ts"), /(cacheComponents|partialPrefetching): true,/g, "");
  writeFiles(cwd, {
    ...providerAlone(forCopies),
    ...VERSION_0_1_FILES,
    "auth.ts": VERSION_0_1_FILES["auth.ts"].replace("providers:", `${VERSION_0_1_CALLBACKS} providers:`),
    "app/members/page.tsx": "export default function Page() { return <h1>Members</h1>; }",
  });
  build(cwd, hub);
  const app = await start(launch, cwd, {
    AUTH_SECRET: "a-pasted-secret-with-a-line-end\n",
    // The issuer in code wins, for refresh too.
    HUB_IN_CODE: hub.url,
    AUTH_HUGGINGFACE_ISSUER: "http://127.0.0.1:1",
  });
  const ask = async ({ id }) => {
    const response = await page.request.get(`${app.url}/api/orgs/${id}`);
    return [response.status(), await response.json()];
  };
  const members = async () => (await page.request.get(`${app.url}/members`, { maxRedirects: 0 })).status();
  await page.context().clearCookies();
  expect(await members()).toBe(307);
  expect(await ask(LABS)).toEqual([401, { error: "signed_out" }]);
  await signIn(page, `${app.url}/account`, ["Example Labs", "Example Club"]);
  await expect(page.getByRole("heading")).toHaveText("Account of admin-alpaca");
  expect([await ask(LABS), await ask(CLUB)]).toEqual([
    [200, { name: "Example Labs" }],
    [403, { error: "role_too_low" }],
  ]);
  const session = await (await page.request.get(`${app.url}/api/auth/session`)).text();
  expect(JSON.parse(session)).toMatchObject({ user: { id: hub.state.accounts.admin.id }, role: "editor" });
  expect(await members()).toBe(200);
  expect(session).not.toContain("hf_oauth_");

  // /me is rewritten by the app's own proxy logic, and still gets the new token.
  await app.advance(9 * 3600);
  await page.goto(`${app.url}/me`);
  await expect(page.getByRole("heading")).toHaveText("Account of admin-alpaca");
  expect(hub.seen("refresh_token")).toHaveLength(1);
  await button(page, "Sign out").click();
  await expect(signInButton(page)).toBeVisible();
  expect(await ask(LABS)).toEqual([401, { error: "signed_out" }]);
});
