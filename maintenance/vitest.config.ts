// The tests in project/. Those in unit/ run with `npm test`.
import { defineConfig } from "vitest/config";
import shared from "../vitest.config.ts";

export default defineConfig({
  resolve: shared.resolve,
  test: {
    include: ["maintenance/project/*.test.ts"],
    globalSetup: "maintenance/support/setup.ts",
    reporters: "verbose",
    maxWorkers: 2,
    testTimeout: 900_000,
    hookTimeout: 900_000,
  },
});
