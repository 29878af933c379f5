import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { ownSettings } from "@/e2e/support/app";

test("the app under test gets nothing from the developer's env files, except the tests' own", () => {
  const folder = mkdtempSync(join(tmpdir(), "env-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, ".env"), "\ufeffMAIL_KEY=live\r\n", "utf16le");
  writeFileSync(
    join(folder, ".env.local"),
    "DATABASE_URL=libsql://live\n  \nexport SHOP_KEY=live\rCHAT_KEY=live\n",
  );
  writeFileSync(join(folder, ".env.test"), "DATABASE_URL=file:test.db\n");
  writeFileSync(join(folder, ".env.test.local"), "SHOP_KEY=test\n");
  expect(ownSettings(folder)).toEqual({
    MAIL_KEY: "",
    CHAT_KEY: "",
    SHOP_KEY: "test",
    DATABASE_URL: "file:test.db",
  });
});
