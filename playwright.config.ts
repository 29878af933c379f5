import { defineConfig } from "@playwright/test";

export default defineConfig<{ split: boolean }>({
  testDir: "e2e",
  globalSetup: "./e2e/support/setup.ts",
  forbidOnly: Boolean(process.env.CI),
  retries: 0,
  workers: 2,
  fullyParallel: true,
  reporter: "list",
  timeout: 60_000,
  expect: { timeout: 10_000 },
  use: {
    ignoreHTTPSErrors: true,
    actionTimeout: 60_000,
    launchOptions: {
      executablePath: process.env.CHROME_PATH,
      args: [
        // Full Chrome otherwise builds its toolbar anew for each test, which is slow.
        "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,InitialWebUI,SpareRendererForSitePerProcess,RenderDocument,PaintHolding,HttpsUpgrades,Translate",
        "--disable-gpu",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1",
      ],
    },
  },
  projects: [
    { name: "app", testIgnore: "**/extended/**", grepInvert: /@slow/ },
    // Tests of rare cases that take several seconds each. `npm run test:extended` runs them.
    { name: "slow", testIgnore: "**/extended/**", grep: /@slow/ },
    // Some of those tests again, with pages and route handlers in separate processes, as on Vercel.
    { name: "split", testMatch: ["e2e/app.spec.ts"], use: { split: true } },
    // The slower tests: accessibility, and the commands.
    { name: "extended", testMatch: "**/extended/**/*.spec.ts", timeout: 300_000 },
  ],
});
