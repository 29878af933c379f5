// The starter under next-intl, set up as the manual says, with its handlers at another base path and more of Next.js's files.
import { readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import { test as base, expect } from "../../e2e/fixtures";
import {
  alert,
  button,
  expectSignedIn,
  hydrated,
  passHub,
  signInButton,
  status,
  submit,
  switcher,
} from "../../e2e/support/steps";
import { buildCopy } from "../support/copy";
import { sh } from "../support/shell";
import { edit } from "../support/text";

const [PROXY_LINE] = readFileSync("docs/make-it-yours.md", "utf8").match(
  /^export default withSecurityHeaders.*/m,
);

const FILES = {
  "app/dashboard/loading.tsx": "export default function Loading() { return <p>One moment</p>; }",
  "app/dashboard/template.tsx":
    "export default function Template({ children }: { children: React.ReactNode }) { return <><p>A banner</p>{children}</>; }",
  "app/[locale]/(print)/dashboard/invoice/page.tsx":
    "export default function Page() { return <main>An invoice</main>; }",
};

function localize(folder) {
  const at = (...path) => join(folder, ...path);
  sh("npm install --legacy-peer-deps --ignore-scripts next-intl@4.16.2", folder);
  for (const name of "dashboard denied signin signout page.tsx layout.tsx error.tsx not-found.tsx".split(" "))
    renameSync(at("app", name), at("app/[locale]", name));
  edit(at("app/[locale]/layout.tsx"), "./globals.css", "../globals.css");
  edit(at("auth.ts"), "locales: []", 'locales: ["en", "de"]');
  // Without detection, only the path says which locale the visitor is in.
  const routing = '{ locales: ["en", "de"], defaultLocale: "en", localeDetection: false }';
  const imports = `import createMiddleware from "next-intl/middleware";\nconst routing = ${routing};\n`;
  edit(at("proxy.ts"), /^export default .*/m, imports + PROXY_LINE);

  renameSync(at("app/oauth"), at("app/login"));
  edit(at("auth.ts"), 'basePath: "/oauth"', 'basePath: "/login"');
  edit(at("proxy.ts"), "oauth/|", "login/|");
}

let cwd = "";
base.beforeAll(() => {
  base.setTimeout(600_000);
  cwd = buildCopy(FILES, localize);
});
const test = base.extend({ app: async ({ launch }, use) => use(await launch({}, { cwd })) });

test("a visitor stays in their locale through a guard, a Cancel, the dashboard and a refusal", async ({
  page,
  app,
}) => {
  const header = page.getByRole("banner");
  await page.goto(`${app.url}/de/signout`);
  await expect(header.getByRole("link", { name: "Sign in" })).toHaveAttribute("href", /^\/de\/signin\?/);
  await page.goto(`${app.url}/de/dashboard`);
  await expect(page).toHaveURL(`${app.url}/de/signin?callbackUrl=%2Fde%2Fdashboard`);
  await hydrated(page);
  await expect(header.getByRole("link", { name: "Sign in" })).toHaveCount(0);
  await submit(page, signInButton(page));
  await submit(page, button(page, "Admin Alpaca"));
  await submit(page, button(page, "Cancel"));
  await expect(page).toHaveURL(/\/de\/signin\?error=access_denied/);
  await submit(page, signInButton(page));
  await passHub(page);
  await expectSignedIn(page);

  const current = page.getByRole("navigation", { name: "Dashboard" }).locator("[aria-current=page]");
  await expect(current).toHaveText("Overview");
  await hydrated(page);
  await page.getByRole("link", { name: "Organizations" }).click();
  await expect(page).toHaveURL(`${app.url}/de/dashboard/organizations`);
  await expect(current).toHaveText("Organizations");
  await switcher(page).click();
  await page.keyboard.type("club\n");
  await expect(switcher(page)).toContainText("Example Club");

  await page.goto(`${app.url}/de/denied?scope=jobs&callbackUrl=%2Fde%2Fdashboard`);
  await expect(status(page)).toContainText("This needs your permission");
  await submit(page, button(page.getByRole("main"), "Sign out"));
  await expect(page).toHaveURL(`${app.url}/de/signin?callbackUrl=%2Fde%2Fdashboard`);
  await expect(alert(page)).toHaveCount(0);
});

test("a template is drawn once, a page can leave the layout, and the menu signs out under the app's base path", async ({
  page,
  app,
}) => {
  await page.goto(`${app.url}/de/dashboard`);
  await submit(page, signInButton(page));
  await passHub(page);
  await expect(page.getByText("A banner").filter({ visible: true })).toHaveCount(1);
  await page.goto(`${app.url}/de/dashboard/invoice`);
  await expect(page.getByRole("main")).toHaveText("An invoice");
  await page.goto(`${app.url}/de/dashboard`);
  await button(page.getByRole("banner"), "Admin Alpaca").click();
  await submit(page, button(page.getByRole("banner"), "Sign out"));
  await expect(signInButton(page)).toBeVisible();
});
