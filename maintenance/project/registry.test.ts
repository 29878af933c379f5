import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { registry } from "../package/registry-items";

test("registry.json is current, and keeps the released item names", () => {
  const written = JSON.parse(readFileSync("registry.json", "utf8"));
  expect(written, "Run: npm run registry").toEqual(registry());
  expect(written.items.map(({ name }) => name)).toEqual(["provider", "button", "auth", "session"]);
});
