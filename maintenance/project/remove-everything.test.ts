import { existsSync } from "node:fs";
import { join } from "node:path";
import { freePort } from "../../e2e/support/server";
import { clone } from "../support/folders";
import { brokenLinks } from "../support/manual";
import { sh } from "../support/shell";
import { edit } from "../support/text";
import { changesToWholeFolders, TRACES, traces } from "../support/traces";
import { expect, test } from "./fixtures";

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
  expect(has("node_modules/@huggingface/hub")).toBe(false);
  expect(sh("npm test", folder)).toMatch(/Tests +\d+ passed.*✓[^\n]*signs out from the menu/s);
  expect(sh("npm run -s test:extended -- --list", folder)).toContain("[extended]");
});
