import { type Cause, storageFailure } from "./causes";
import { VaultError } from "./error";
import type { VaultStorage } from "./storage";

/** A name of up to 63 characters, which is what Postgres keeps, with or without a schema's name in front. */
const TABLE_NAME = /^[a-z_]\w{0,62}(\.[a-z_]\w{0,62})?$/i;
const COLUMNS = '("hubUserId" text primary key, value text not null)';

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
  // SQLite can take a bare "hubUserId" that names no column for a string, and would then find no row and give no error.
  const id = `${name}."hubUserId"`;

  /** Runs a statement that returns `value`, and returns that of its row, if it has one. */
  async function run(sql: string, ...params: string[]): Promise<string | undefined> {
    let rows: unknown;
    try {
      rows = await query(dialect === "sqlite" ? sql.replace(/\$\d/g, "?") : sql, params);
    } catch (error) {
      throw storageFailure("query", error, mistakesWith(name));
    }
    if (Array.isArray(rows) && rows.every((row) => typeof row?.value === "string")) return rows[0]?.value;
    throw new VaultError(
      "storage_failed",
      "The query function of sqlStorage() must return a list of rows, each an object whose `value` is text. With pg or libSQL, return the result's `rows`. With Neon's sql.query() or Prisma's $queryRawUnsafe(), return the result itself. With node:sqlite, call all().",
    );
  }
  const get = (key: string): Promise<string | undefined> =>
    run(`select value from ${name} where ${id} = $1`, key);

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
        ? run(`delete from ${name} where ${id} = $1 and value = $2 returning value`, key, expected)
        : run(
            `update ${name} set value = $1 where ${id} = $2 and value = $3 returning value`,
            next,
            key,
            expected,
          ));
      return changed !== undefined;
    },
  };
}

/** The mistakes in a table or in a `query` function, as each driver reports them. */
function mistakesWith(table: string): Cause[] {
  return [
    [
      /\b42703\b|column .* does not exist|no such column|has no column/,
      `The table ${table} lacks a column. It needs ${COLUMNS}, spelt exactly so. To rename one: alter table ${table} rename column hub_user_id to "hubUserId";`,
    ],
    [
      /\b42P01\b|relation .* does not exist|no such table/,
      `The database has no table ${table}. Make it with: create table ${table} ${COLUMNS};`,
    ],
    [
      /\b42P10\b|ON CONFLICT clause does not match/,
      `The table ${table} needs "hubUserId" as its primary key.`,
    ],
    [
      /tagged.template/,
      "Neon's sql() takes only a template. Use: query: (text, params) => sql.query(text, params)",
    ],
    [
      /Unknown named parameter|cannot be bound/,
      "node:sqlite takes its parameters spread. Use: query: (sql, params) => db.prepare(sql).all(...params)",
    ],
    [
      /is a tag function|number of parameters|\b(P1016|08P01)\b|= (text\[\]|jsonb)|Code: `N\/A`/,
      "The statement did not get its parameters one by one. With Prisma, spread them: query: (sql, params) => prisma.$queryRawUnsafe(sql, ...params)",
    ],
    [
      /\b42601\b|syntax error/,
      "The database did not understand the statement. Check the `dialect` of sqlStorage().",
    ],
    [
      /is not a function|is not defined/,
      "The `query` function of sqlStorage() calls something that does not exist.",
    ],
  ];
}
