// sqlStorage from plain Node processes, on a Postgres server and on SQLite.
import { execFile } from "node:child_process";
import { cpSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import { afterAll, beforeAll } from "vitest";
import { TEST_SECRET } from "../../e2e/support/app";
import { gate } from "../../e2e/support/steps";
import { APPS } from "../../sandbox/apps";
import { newFolder, writeFiles } from "../support/folders";
import { authorize } from "../support/grants";
import { samples } from "../support/manual";
import { lacksPostgres, startPostgres } from "../support/postgres";
import { newShell, sh } from "../support/shell";
// Prints the result of one call, or its error. "sql" runs a statement.
import { test as base, expect } from "./fixtures";

const WORKER = `import { createClient } from "@libsql/client";
import pg from "pg";
import postgres from "postgres";
import { createTokenVault, HuggingFace, sqlStorage } from "@/lib/huggingface";
const { DRIVER, DATABASE_URL, TABLE } = process.env;
const query = {
  pg: async (sql, params) => (await new pg.Pool({ connectionString: DATABASE_URL, allowExitOnIdle: true }).query(sql, params)).rows,
  "postgres.js": (sql, params) => postgres(DATABASE_URL).unsafe(sql, params),
  libSQL: async (sql, args) => (await createClient({ url: "file:grants.db" }).execute({ sql, args })).rows,
}[DRIVER];
const storage = DRIVER === "libSQL" ? (await import("@/lib/sqlite-storage")).storage : sqlStorage({ dialect: "postgres", query, table: TABLE });
const get = (key) => storage.get(key).finally(() => console.error("has read"));
const calls = { ...createTokenVault({ provider: HuggingFace(), storage: { ...storage, get } }), swap: storage.swap, sql: (sql) => query(sql, []) };
const [name, ...args] = JSON.parse(process.argv[2]).map((value) => value ?? undefined);
console.log(JSON.stringify((await calls[name](...args).catch(({ code, message }) => ({ code, message }))) ?? null));
process.exit();`;

/** What `drizzle-kit push` made of version 0.3's recipe. Never change it. */
const TABLE_OF_0_3 = {
  postgres: 'CREATE TABLE "hub_grant" ("hubUserId" text PRIMARY KEY NOT NULL, "value" text NOT NULL)',
  sqlite: "CREATE TABLE `hub_grant` (`hubUserId` text PRIMARY KEY NOT NULL, `value` text NOT NULL)",
};

const test = base.skipIf(lacksPostgres());
let folder = "";
let server = {};
beforeAll(async () => {
  folder = newFolder();
  server = await startPostgres();
  cpSync("lib/huggingface", join(folder, "lib/huggingface"), { recursive: true });
  const [sample] = samples("docs/api.md", "### Storage", "## The button");
  writeFiles(folder, {
    "package.json": '{ "type": "module" }',
    "tsconfig.json": '{ "compilerOptions": { "paths": { "@/*": ["./*"] } } }',
    "worker.ts": WORKER,
    [sample.title]: sample.code,
  });
  sh(
    "npm install --legacy-peer-deps next-auth@5.0.0-beta.32 @auth/core@0.41.3 pg postgres @libsql/client",
    folder,
  );
});
afterAll(() => server.stop?.());

/** Returns a function that makes one call in a process of its own, on an empty database. */
function processes(hub, settings) {
  rmSync(join(folder, "grants.db"), { force: true });
  const app = { ...APPS.registered, AUTH_SECRET: TEST_SECRET, AUTH_HUGGINGFACE_ISSUER: hub.url };
  const env = { ...newShell(), ...app, DATABASE_URL: server.create().url, ...settings };
  const tsx = ["--import", resolve("node_modules/tsx/dist/loader.mjs"), "worker.ts"];
  return (...call) => {
    const run = promisify(execFile)(process.execPath, [...tsx, JSON.stringify(call)], { cwd: folder, env });
    const hasRead = new Promise((done) =>
      run.child.stderr.on("data", (line) => /has read/.test(line) && done()),
    );
    return Object.assign(
      run.then(({ stdout }) => JSON.parse(stdout)),
      { hasRead },
    );
  };
}

for (const [DRIVER, dialect] of [
  ["pg", "postgres"],
  ["postgres.js", "postgres"],
  ["libSQL", "sqlite"],
]) {
  test(`with ${DRIVER}, four processes on version 0.3's table share one refresh`, async ({ hub }) => {
    const call = processes(hub, { DRIVER });
    const { id } = hub.state.accounts.admin;
    await call("sql", TABLE_OF_0_3[dialect]);
    expect(await call("save", { ...(await authorize(hub.url, "admin")), expires_in: 1 })).toBeNull();
    const answer = gate();
    hub.state.faults.push({ on: "refresh_token", after: answer.opened });
    const workers = Array.from({ length: 4 }, () => call("get", id));
    await Promise.all(workers.map(({ hasRead }) => hasRead));
    answer.open();
    const tokens = new Set((await Promise.all(workers)).map(({ accessToken }) => accessToken));
    expect([[...tokens], hub.seen("refresh_token").length]).toEqual([
      [expect.stringMatching(/^hf_oauth_/)],
      1,
    ]);
    await call("delete", id);
    expect(await call("sql", "select * from hub_grant")).toEqual([]);
  });

  test(`with ${DRIVER}, the statement in the error makes a table on which each swap is exact`, async ({
    hub,
  }) => {
    const call = processes(hub, { DRIVER, TABLE: "public.User" });
    const { code, message } = await call("status", "id");
    expect(code).toBe("storage_failed");
    await call("sql", message.match(/create table .*;/)[0]);
    for (const [expected, next, isSwapped] of [
      ["a", "b", false],
      [null, "a", true],
      [null, "b", false],
      [null, null, false],
      ["b", null, false],
      ["a", "a", true],
      ["a", null, true],
    ])
      expect(await call("swap", "it's $1?", expected, next), `${expected} to ${next}`).toBe(isSwapped);
  });
}

test("a column that is too short, or has another name, is named", async ({ hub }) => {
  const account = await authorize(hub.url, "admin");
  for (const [columns, text] of [
    ['"hubUserId" text primary key, value varchar(255)', "column is too short"],
    ["hubUserId text primary key, value text", '("hubUserId" text primary key'],
    ['"hubUserId" text, value text', "as its primary key"],
  ]) {
    const call = processes(hub, { DRIVER: "pg" });
    await call("sql", `create table hub_grant (${columns})`);
    expect(await call("save", account)).toEqual({
      code: "storage_failed",
      message: expect.stringContaining(text),
    });
  }
});

for (const DRIVER of ["pg", "libSQL"]) {
  test(`with ${DRIVER}, the statement in the error mends a hub_user_id column`, async ({ hub }) => {
    const call = processes(hub, { DRIVER });
    await call("sql", "create table hub_grant (hub_user_id text primary key, value text not null)");
    await call("sql", (await call("status", "id")).message.match(/alter table .*;/)[0]);
    expect(await call("status", "id")).toEqual({ state: "none", scopes: [] });
  });
}

test("a user for whom a foreign key allows no row can be deleted", async ({ hub }) => {
  const call = processes(hub, { DRIVER: "pg" });
  await call(
    "sql",
    'create table users (id text primary key); create table hub_grant ("hubUserId" text primary key references users, value text)',
  );
  expect(await call("delete", "id")).toBeNull();
  expect((await call("swap", "id", null, "value")).message).toContain("foreign key");
});
