import { isObject } from "../json";
import { VaultError } from "./error";
import type { VaultStorage } from "./storage";

/** A name of up to 63 characters, which is what Postgres keeps, with or without a schema's name in front. */
const TABLE_NAME = /^[a-z_]\w{0,62}(\.[a-z_]\w{0,62})?$/i;
/** How Postgres and SQLite say that a table or a column is missing. */
const MISSING =
  /\b(42P01|42703)\b|(relation|column) ".*" does not exist|no such (table|column)|has no column/;

/** The options of `sqlStorage`. */
export interface SqlStorageOptions {
  dialect: "postgres" | "sqlite";
  /** Runs one statement outside any transaction, and returns its rows as objects. Writes return rows too. */
  query(sql: string, params: string[]): Promise<readonly unknown[]> | readonly unknown[];
  /** Default `hub_grant`. It may have further columns, if they have defaults. */
  table?: string;
}

/**
 * Returns a vault's storage in a Postgres or SQLite table, through any driver. Throws a `TypeError` for a wrong
 * option. If the table is missing, the vault's error has the statement that makes it.
 *
 * @example
 * sqlStorage({ dialect: "postgres", query: async (sql, params) => (await pool.query(sql, params)).rows });
 */
export function sqlStorage({ dialect, query, table = "hub_grant" }: SqlStorageOptions): VaultStorage {
  if (dialect !== "postgres" && dialect !== "sqlite")
    throw new TypeError('sqlStorage(): dialect must be "postgres" or "sqlite".');
  if (typeof query !== "function")
    throw new TypeError("sqlStorage(): query must be a function that runs a statement and returns its rows.");
  if (typeof table !== "string" || !TABLE_NAME.test(table)) {
    throw new TypeError(
      "sqlStorage(): table must be an identifier of up to 63 letters, digits and underscores, such as hub_grant or auth.hub_grant.",
    );
  }
  const name = `"${table.replace(".", '"."')}"`;

  /** Runs a statement that returns `value`, and returns that of its row, if it has one. */
  async function run(sql: string, ...params: string[]): Promise<string | undefined> {
    let rows: unknown;
    try {
      rows = await query(dialect === "sqlite" ? sql.replace(/\$\d/g, "?") : sql, params);
    } catch (error) {
      if (!saysMissing(error)) throw error;
      throw new VaultError(
        "storage_failed",
        `The database has no table ${name} with the vault's columns. Make it with: create table ${name} ("hubUserId" text primary key, value text not null);`,
      );
    }
    if (Array.isArray(rows) && rows.every((row) => typeof row?.value === "string")) return rows[0]?.value;
    throw new VaultError(
      "storage_failed",
      "The query function of sqlStorage() must return a list of rows, each an object whose `value` is text. With pg or libSQL, return the result's `rows`.",
    );
  }
  const get = (key: string): Promise<string | undefined> =>
    run(`select value from ${name} where "hubUserId" = $1`, key);

  return {
    get,
    // Drivers disagree on how to report a count of changed rows, so each write returns its row.
    async swap(key, expected, next) {
      if (expected === undefined) {
        if (next === undefined) return (await get(key)) === undefined;
        const insert = `insert into ${name} ("hubUserId", value) values ($1, $2)`;
        return (
          (await run(`${insert} on conflict ("hubUserId") do nothing returning value`, key, next)) !==
          undefined
        );
      }
      const changed = await (next === undefined
        ? run(`delete from ${name} where "hubUserId" = $1 and value = $2 returning value`, key, expected)
        : run(
            `update ${name} set value = $1 where "hubUserId" = $2 and value = $3 returning value`,
            next,
            key,
            expected,
          ));
      return changed !== undefined;
    },
  };
}

// An ORM wraps the driver's error in one of its own.
function saysMissing(error: unknown): boolean {
  return [error, isObject(error) && error.cause].some(
    (thrown) => isObject(thrown) && MISSING.test(`${thrown.code} ${thrown.message}`),
  );
}
