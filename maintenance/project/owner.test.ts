// An owner's own checks, after the changes that owners make first.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { freePort } from "../../e2e/support/server";
import { clone, edit, writeFiles } from "../support/folders";
import { brokenLinks } from "../support/manual";
import { sh } from "../support/shell";
import { changesToWholeFolders, TRACES, traces } from "../support/traces";
import { expect, test } from "./fixtures";

test("npm test passes with the owner's name, version, README, start page and scopes", ({ folder }) => {
  clone(folder);
  sh("npm pkg set name=example-app version=3.0.0", folder);
  edit(join(folder, "lib/config.ts"), /APP_NAME = ".+"/, 'APP_NAME = "Example App"');
  const scopes = ["profile", "manage-repos", "inference-api", "read-memberships", "webhooks"];
  edit(join(folder, "auth.ts"), "...env.provider,", `$& scopes: ${JSON.stringify(scopes)},`);
  writeFiles(folder, {
    "README.md": "# Example App\n",
    "app/page.tsx": "export default function Page() { return <main>Welcome</main>; }",
  });
  const printed = sh("npm test", folder);
  expect(printed).toMatch(/Tests +\d{3} passed/);
  for (const title of ["signs in, and signs out", "an expired token is refreshed"])
    expect(printed).toContain(title);
  for (const [name] of TRACES.filter(([name]) => name !== "template"))
    expect(printed).toMatch(RegExp(`✓.* e2e/${name}`));
});

test("with everything removed and the app renamed, lint, types, the build and the tests pass", async ({
  folder,
}) => {
  clone(folder);
  sh(`npm run -s remove -- ${TRACES.map(([name]) => name).join(" ")}`, folder);
  edit(join(folder, "lib/config.ts"), /APP_NAME = ".+"/, 'APP_NAME = "Example App"');
  const patterns = [
    ...TRACES.map(([, pattern]) => pattern),
    "feature: |run remove|dashboard/account|switcher",
  ];
  expect([brokenLinks(folder), traces(patterns.join("|"), folder)]).toEqual([[], []]);
  expect(changesToWholeFolders(folder)).toBe("");
  const sandbox = `node --import tsx --eval "import('./scripts/sandbox.ts').then(() => process.exit())"`;
  const printed = sh(sandbox, folder, { SANDBOX_PORT: String(await freePort()) });
  expect(printed).toContain("AUTH_HUGGINGFACE_ISSUER=");
  expect(printed).not.toMatch(/exchange|company/i);
  const has = (path) => existsSync(join(folder, path));
  expect([has("vercel.json"), has("docs/updating.md"), has("SECURITY.md")]).toEqual([false, true, true]);
  sh("npm ci && npm run -s lint && npm run -s typecheck", folder);
  expect(sh("npm test", folder)).toMatch(/Tests +\d+ passed.*signs out from the menu/s);
  expect(sh("npm run -s test:extended -- --list", folder)).toContain("[extended]");
});
