// What sqlStorage refuses. ../project/sql-storage.test.ts runs its statements on real databases.
import { expect, test, vi } from "vitest";
import { sqlStorage } from "@/lib/huggingface";

const options = { dialect: "postgres", query: async () => [] };

test.each(['a"; drop table b; --', "", "two words", "1st", "a.b.c", "a.", "grant\n", "x".repeat(64), null])(
  "the table name %j is refused",
  (table) => expect(() => sqlStorage({ ...options, table })).toThrow("table must be an identifier"),
);

test("a wrong dialect or query function is named", async () => {
  expect(() => sqlStorage({ ...options, dialect: "mysql" })).toThrow('"postgres" or "sqlite"');
  expect(() => sqlStorage({ dialect: "sqlite" })).toThrow("query must be a function");
  for (const result of [{ rows: [] }, undefined, [["v1."]]])
    await expect(sqlStorage({ ...options, query: vi.fn(() => result) }).get("id")).rejects.toThrow(
      "list of rows",
    );
});

// Each error is as its driver throws it.
const prisma = (code, message) => ({
  code: "P2010",
  message: `Raw query failed. Code: \`${code}\`. Message: \`${message}\``,
  meta: { code, message },
});
test.each([
  [
    { message: "This function can now be called only as a tagged-template function: sql`SELECT 1`" },
    "sql.query(text, params)",
  ],
  [{ code: "ERR_INVALID_STATE", message: "Unknown named parameter '0'" }, "all(...params)"],
  [{ code: "ERR_SQLITE_ERROR", message: "database is locked" }, "busy_timeout"],
  [{ message: "Failed query", cause: { code: "SQLITE_BUSY" } }, "busy_timeout"],
  [{ code: "ERR_SQLITE_ERROR", message: "attempt to write a readonly database" }, "read-only"],
  [{ message: "`$queryRaw` is a tag function" }, "$queryRawUnsafe(sql, ...params)"],
  [prisma("42883", "operator does not exist: text = text[]"), "$queryRawUnsafe(sql, ...params)"],
  [prisma("08P01", "bind message supplies 1 parameters"), "$queryRawUnsafe(sql, ...params)"],
  [prisma("42P01", 'relation "hub_grant" does not exist'), "create table"],
  [prisma("22001", "value too long"), "column is too short"],
  [new TypeError("sql.execute is not a function"), "calls something that does not exist"],
  [
    { code: "ECONNREFUSED", message: "postgres://app:hunter2@db" },
    "ECONNREFUSED. Check that the database is up",
  ],
])("the error %j is explained, and not quoted", async (error, advice) => {
  const storage = sqlStorage({ ...options, query: () => Promise.reject(error) });
  const { code, message } = await storage.get("id").catch((thrown) => thrown);
  expect([code, message.includes(error.message)]).toEqual(["storage_failed", false]);
  expect(message).toContain(advice);
});
