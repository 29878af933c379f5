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
