import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

/** These tests get no sandbox and no mocks of Next.js. Every other test can sign in and call guarded code. */
const PLAIN_TESTS = [
  "**/*.test.tsx",
  "maintenance/unit/*.test.ts", // feature: template
];
const SKIPPED = [
  "**/node_modules",
  ".tmp",
  ".next",
  "maintenance/project", // feature: template
];

export default defineConfig({
  resolve: { alias: { "@": fileURLToPath(new URL(".", import.meta.url)) } },
  test: {
    setupFiles: ["tests/support/settings.ts"],
    projects: [
      { extends: true, test: { name: "unit", include: PLAIN_TESTS, exclude: SKIPPED } },
      {
        extends: true,
        test: {
          name: "actions",
          include: ["**/*.test.ts"],
          exclude: [...SKIPPED, ...PLAIN_TESTS],
          setupFiles: ["tests/support/actions.ts"],
        },
      },
    ],
    maxWorkers: 2,
    testTimeout: 30_000,
    unstubEnvs: true,
    restoreMocks: true,
    // next-auth imports "next/server" without an extension, which Node alone cannot resolve.
    server: { deps: { inline: ["next-auth"] } },
  },
});
