// This has a file of its own, as the log's bound holds for the whole module.
import { expect, test } from "vitest";
import { failed, logged, ORIGIN, setUp } from "./connection-setup";
import { clock } from "./vault-setup";

test("a visitor gets ten lines a minute into the log, and hides no other failure", async () => {
  const advance = clock({ stopped: true });
  const { browser } = setUp({ allowScopes: [] });
  for (const lines of [10, 20]) {
    for (let count = 0; count < 30; count++) {
      const { headers } = await browser.post("connect", { scope: "<b>" });
      expect(headers.get("location")).toBe(ORIGIN + failed("invalid_request"));
    }
    expect(logged).toHaveLength(lines);
    advance(60);
  }
  advance(-1);
  await browser.post("connect", { scope: "jobs" });
  expect(logged.at(-1)).toContain("scope_not_allowed");
});
