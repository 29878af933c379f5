import { defineConfig } from "@playwright/test";
import shared from "../playwright.config";

export default defineConfig<{ split: boolean }>({
  ...shared,
  testDir: ".",
  globalSetup: ["../e2e/support/setup.ts", "./support/setup.ts"],
  projects: [
    // The longest tests come first, so that both workers end at about the same time.
    // A file's tests stay in one worker, as most of them share an app that the file builds.
    { name: "apps", testDir: "apps", fullyParallel: false, timeout: 900_000 },
    { name: "browser", testDir: "browser" },
    // Some of those again, with pages and route handlers in separate processes, as on Vercel.
    {
      name: "split",
      testDir: "browser",
      testMatch: "{budgets,sign-in,flow,transaction,refresh,sign-out,kept-scopes}.spec.ts",
      use: { split: true },
    },
  ],
});
