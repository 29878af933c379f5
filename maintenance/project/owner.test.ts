import { join } from "node:path";
import { clone, writeFiles } from "../support/folders";
import { sh } from "../support/shell";
import { edit } from "../support/text";
import { TRACES } from "../support/traces";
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
    expect(printed).toMatch(RegExp(`✓.*${title}`));
  for (const [name] of TRACES.filter(([name]) => name !== "template"))
    expect(printed).toMatch(RegExp(`✓.* e2e/${name}`));
});
