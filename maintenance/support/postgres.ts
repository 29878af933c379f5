import { execFileSync, spawn } from "node:child_process";
import { chmodSync, existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { freePort, whenReady } from "../../e2e/support/server";
import { replaced } from "./text";

/** Returns the manual's commands, aimed at the database at `url` and not at the developer's own. */
export const atDatabase = (commands: string, url: string) => replaced(commands, /postgres:\/\/\S+/g, url);

const DEBIAN = "/usr/lib/postgresql";
const BIN = [
  ...(process.env.PATH ?? "").split(":"),
  ...(existsSync(DEBIAN) ? readdirSync(DEBIAN).map((version) => join(DEBIAN, version, "bin")) : []),
].find((folder) => ["initdb", "psql"].every((name) => existsSync(join(folder, name))));

/** Whether to skip the tests that need Postgres. With REQUIRE_POSTGRES set, they fail rather than skip. */
export function lacksPostgres(): boolean {
  return !process.env.REQUIRE_POSTGRES && !BIN;
}

/** Starts a Postgres server on loopback, with data that is thrown away. */
export async function startPostgres() {
  const folder = mkdtempSync(join(tmpdir(), "postgres-"));
  chmodSync(folder, 0o777);
  // Postgres refuses to run as root.
  const asUser = { cwd: folder, ...(process.getuid?.() === 0 && { uid: 65_534, gid: 65_534 }) };
  const init = ["--pgdata", "data", "--username", "postgres", "--auth", "trust", "--no-sync", "--no-locale"];
  execFileSync(join(BIN, "initdb"), [...init, "--encoding", "UTF8"], asUser);
  const port = await freePort();
  const flags = ["-D", "data", "-h", "127.0.0.1", "-p", `${port}`, "-k", "", "-F"];
  const server = await whenReady(spawn(join(BIN, "postgres"), flags, asUser), /ready to accept/);

  function database(name) {
    const url = `postgres://postgres@127.0.0.1:${port}/${name}`;
    return {
      url,
      /** Returns what psql prints for a statement: a line for each row. */
      sql: (statement) =>
        execFileSync(join(BIN, "psql"), ["-XAtq", url, "-c", statement], { encoding: "utf8" }).trim(),
      /** Drops every connection, and refuses new ones until the returned function is called. */
      goDown() {
        const allow = (value) => admin.sql(`alter database ${name} allow_connections ${value}`);
        allow(false);
        admin.sql(`select pg_terminate_backend(pid, 5000) from pg_stat_activity where datname = '${name}'`);
        return () => allow(true);
      },
    };
  }
  const admin = database("postgres");
  let copies = 0;
  return {
    /** Make the tables here. */
    template: database("template1"),
    /** Returns a new database with the template's tables. */
    create() {
      admin.sql(`create database copy_${++copies}`);
      return database(`copy_${copies}`);
    },
    async stop() {
      await server.stop("SIGQUIT");
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
