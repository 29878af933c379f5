// The starter with the manual's recipes for users, jobs and deleting an account, on a Postgres server. The manual's
// plain NextAuth() is under /api/auth. Variables switch an owner's other choices on, so one build serves all.
import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { test as base, expect } from "../../e2e/fixtures";
import { TEST_SECRET } from "../../e2e/support/app";
import { button, passHub, signIn, submit } from "../../e2e/support/steps";
import { clone, newFolder, oncePerRun, writeFiles } from "../support/folders";
import { commands, samples } from "../support/manual";
import { atDatabase, lacksPostgres, startPostgres } from "../support/postgres";
import { newShell, sh } from "../support/shell";
import { edit } from "../support/text";

const DOC = "docs/background-jobs.md";
const MANUAL = "docs/make-it-yours.md";
export const CRON_SECRET = "a-cron-secret-that-only-tests-use";
/** The recipes' commands, in order. */
export const SET_UP = [
  commands(MANUAL, "## Store users", "## Delete an"),
  commands(DOC, "### 1.", "### 2."),
].flatMap((line) => line.split(" && "));
const isPush = (command) => command.includes("drizzle-kit push");

const OPTIONS = `
  vault: env.VAULT_ID ? createTokenVault({ provider: HuggingFace({ id: env.VAULT_ID }), storage: overHttp }) : vault,
  authorizeOffline: env.NO_RULE ? undefined : async (grant) => {
    console.log(JSON.stringify({ event: "judged", ...grant }));
    if (grant.returnTo.includes("throw")) throw new Error("The rule failed");
    if (grant.returnTo.includes("long")) return "🙂".repeat(5000);
    return authorizeOffline(grant);
  },
  events: { signIn: ({ account }) => (env.SAVE_IN_EVENT ? vault.save(account) : undefined) },
  ...(env.ROWS && { adapter, ${readFileSync(MANUAL, "utf8").match(/^callbacks: .*/m)[0]} }),`;

const TEST_FILES = {
  "db/sessions.ts": `import { pgTable, text, timestamp } from "drizzle-orm/pg-core";
export const sessions = pgTable("session", { sessionToken: text().primaryKey(), userId: text().notNull(), expires: timestamp().notNull() });`,
  "app/api/auth/[...nextauth]/route.ts": `import { handlers } from "@/plain-auth";
export const { GET, POST } = handlers;`,
  "app/api/plain/route.ts": `import { whoAmI } from "@huggingface/hub";
import { eq } from "drizzle-orm";
import { db } from "@/db";
import { accounts, sessions } from "@/db/schema";
import { vault } from "@/lib/vault";
import { auth } from "@/plain-auth";
export async function GET() {
  const [account] = await db.select().from(accounts).where(eq(accounts.userId, (await auth())?.user?.id ?? ""));
  if (!account) return Response.json(null);
  const { name } = await whoAmI(await vault.get(account.providerAccountId));
  return Response.json({ name, sessions: await db.$count(sessions) });
}`,
  // A storage that reads by GET, as hosted databases' clients do, and a vault as version 0.3 let owners write one.
  "db/hand-made.ts": `import { pool } from "@/db";
import { sqlStorage, type TokenVault, type VaultStorage } from "@/lib/huggingface";
import { vault } from "@/lib/vault";
export const direct = sqlStorage({ dialect: "postgres", query: async (sql, params) => (await pool.query(sql, params)).rows });
export const overHttp: VaultStorage = {
  get: async (key) => (await (await fetch(\`\${process.env.AUTH_URL}/api/row?key=\${key}\`)).text()) || undefined,
  swap: direct.swap,
};
export const handMade: TokenVault = { get: (id) => vault.get(id), save: async () => {}, delete: async () => {} };
export const tokens = (ids: string[]) => [...ids.map(vault.get), ...ids.map(handMade.get)];`,
  "app/api/row/route.ts": `import { direct } from "@/db/hand-made";
export const GET = async (request: Request) => new Response(await direct.get(new URL(request.url).searchParams.get("key") ?? ""));`,
  "app/dashboard/extras/page.tsx": `import { whoAmI } from "@huggingface/hub";
import { requireUser, signIn } from "@/auth";
import { overHttp } from "@/db/hand-made";
import { createTokenVault, HuggingFace } from "@/lib/huggingface";
import { ORG_ID } from "@/lib/vault";
const vault = createTokenVault({ provider: HuggingFace(), storage: overHttp });
async function ask(form: FormData) {
  "use server";
  await signIn("huggingface", form, { scope: "write-repos", offline: "1", orgIds: ORG_ID });
}
export default async function Page({ searchParams }: { searchParams: Promise<{ token?: string }> }) {
  const { id } = await requireUser();
  if ((await searchParams).token) return <h1>{(await whoAmI(await vault.get(id))).name} {(await whoAmI(await vault.get(id))).name}</h1>;
  const fields = { scope: "manage-repos", offline: "0", orgIds: "0".repeat(24), redirectTo: "/dashboard/sync" };
  return <form action={ask}>
    {Object.entries(fields).map(([name, value]) => <input key={name} type="hidden" name={name} value={value} />)}
    <button type="submit">Ask with fields</button>
  </form>;
}`,
};

/** Clones the project into `folder`, and pastes the recipes in. `options` is added to the config of `createAuth`. */
export function applyRecipes(folder, options = "vault, authorizeOffline,", imports = "") {
  clone(folder);
  const recipes = [...samples(MANUAL, "## Store users", "## Add a Hub"), ...samples(DOC)];
  const files = Object.fromEntries(
    recipes.map(({ title, code }) => [title.replace(/^auth/, "plain-auth"), code]),
  );
  const auth = readFileSync(join(folder, "auth.ts"), "utf8").replace(
    "createAuth({",
    () => `createAuth({ ${options}`,
  );
  files["auth.ts"] = `import { authorizeOffline, vault } from "@/lib/vault";\n${imports}\n${auth}`;
  writeFiles(folder, files);
}

function build() {
  const folder = newFolder();
  const imports = `import { adapter } from "@/db";
import { overHttp } from "@/db/hand-made";
import { createTokenVault } from "@/lib/huggingface";`;
  applyRecipes(folder, OPTIONS.replaceAll("env.", "process.env."), imports);
  writeFiles(folder, TEST_FILES);
  edit(join(folder, "auth.ts"), "...env.provider,", "$& orgId: process.env.ORG_IN_CODE,");
  sh(`echo 'export { sessions } from "./sessions";' >> db/schema.ts`, folder);
  sh([...SET_UP.filter((command) => !isPush(command)), "npx next build"].join(" && "), folder);
  return folder;
}

export const test = base.extend({
  built: [
    async ({ playwright: _ }, use) => {
      base.skip(lacksPostgres(), "Postgres is not installed");
      const folder = await oncePerRun("job", build);
      const server = await startPostgres();
      sh(atDatabase(SET_UP.findLast(isPush), server.template.url), folder);
      await use({ folder, server });
      await server.stop();
    },
    { scope: "worker", timeout: 900_000 },
  ],
  /** Starts the app, in CIMD mode unless the settings name a client, with an empty database. */
  async start({ hub, launch, page, built: { folder, server } }, use) {
    const db = server.create();
    const env = {
      ...newShell(),
      DATABASE_URL: db.url,
      AUTH_SECRET: TEST_SECRET,
      AUTH_HUGGINGFACE_ISSUER: hub.url,
    };
    // The job skips whoever it has tried in the last hour.
    const nextDay = () => db.sql(`update hub_grant set "triedAt" = "triedAt" - interval '1 day'`);
    await use(async (settings = {}) => {
      const app = await launch({ DATABASE_URL: db.url, CRON_SECRET, ...settings }, { cwd: folder });
      const sync = `${app.url}/dashboard/sync`;
      const call = (authorization) =>
        fetch(`${app.url}/api/cron/sync`, { headers: authorization && { authorization } });
      const run = async () => (await call(`Bearer ${CRON_SECRET}`)).json();
      return {
        app,
        db,
        sync,
        call,
        run,
        nextDay,
        cron: () => Promise.resolve(nextDay()).then(run),
        /** Runs the manual's worker, which knows neither the app's URL nor its org. */
        worker() {
          nextDay();
          return promisify(execFile)(process.execPath, ["--import", "tsx", "scripts/sync.ts"], {
            cwd: folder,
            env,
          });
        },
        /** Presses the recipe's button, and waits for the sandbox's next screen. */
        async ask() {
          await page.goto(sync);
          await submit(page, button(page, "Allow nightly sync"));
          await page.waitForURL(/interaction/);
        },
      };
    });
  },
});
export { expect };

export const LABS_ONLY = ["Example Labs"];
export const counts = (changes = {}) => ({
  synced: 0,
  notGranted: 0,
  limited: 0,
  failed: 0,
  unfinished: false,
  ...changes,
});
export const state = (page, words) => expect(page.getByText(`The nightly sync ${words}.`)).toBeVisible();
export const cookiesOf = async (page, { url }) =>
  (await page.context().cookies(url)).filter(({ name }) => /\.session\b/.test(name));

/** Starts the app, signs in and allows the job. */
export async function allowed(page, start, settings?) {
  const site = await start(settings);
  await signIn(page, site.sync);
  await site.ask();
  await passHub(page, "admin", LABS_ONLY);
  await state(page, "is on");
  return site;
}

/** Lets a second user allow the job, in the same browser. */
export async function allowAsWriter(page, { sync, ask }) {
  await page.context().clearCookies();
  await signIn(page, sync, "writer");
  await ask();
  await passHub(page, "writer", LABS_ONLY);
}

export async function signOut(page, { url }) {
  await page.goto(`${url}/signout`);
  await submit(page, page.getByRole("main").getByRole("button", { name: "Sign out" }));
}

export const REPO = "example-labs/tide-corpus-2";
export const COMMIT_PATH = `/api/datasets/${REPO}/commit/main`;
