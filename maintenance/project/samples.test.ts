// The manual's whole files, pasted into the starter.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { clone, writeFiles } from "../support/folders";
import { commands, docsIn, GUIDE, samples } from "../support/manual";
import { atDatabase, lacksPostgres, startPostgres } from "../support/postgres";
import { sh } from "../support/shell";
import { edit } from "../support/text";
import { test as base, expect } from "./fixtures";

const wholeFiles = (doc) => samples(doc).filter(({ title }) => title);
const GUIDES = [GUIDE, "docs/connect.md"];
const LINT = "npm run -s lint -- --error-on-warnings";

const test = base.extend({
  async databaseUrl({ skip }, use) {
    skip(lacksPostgres(), "Postgres is not installed");
    const server = await startPostgres();
    await use(server.template.url);
    await server.stop();
  },
});

test("every sample with a file name passes the starter's lint, types, build and tests", ({
  folder,
  databaseUrl,
}) => {
  clone(folder);
  expect(sh("git ls-files .env.test && git check-ignore .env.test.local", folder)).toBe(
    ".env.test\n.env.test.local\n",
  );
  const docs = docsIn(".").filter((doc) => !GUIDES.includes(doc));
  const files = docs
    .flatMap(wholeFiles)
    .map(({ title, code }) => [title.replace(/^auth/, "plain-auth"), code]);
  expect(new Set(files.map(([title]) => title)).size).toBe(files.length);
  expect(files.length).toBeGreaterThan(18);
  const settingsTest = `import { expect, test } from "vitest";

test("tests have their own database", () => {
  expect(process.env.DATABASE_URL).toBe("${databaseUrl}");
});
`;
  writeFiles(folder, {
    ...Object.fromEntries(files),
    "lib/notes/copied.test.ts": readFileSync("tests/actions.test.ts", "utf8"),
    "db/database.test.ts": settingsTest,
    "components/database.test.tsx": settingsTest,
    "e2e/database.spec.ts": settingsTest.replace("vitest", "./fixtures"),
    ".env.local": "DATABASE_URL=postgres://127.0.0.1:1/development\n",
    ".env.test": `DATABASE_URL=${databaseUrl}\n`,
  });
  const auth = join(folder, "auth.ts");
  edit(auth, "import { createAuth }", 'import { adapter } from "@/db";\n$&');
  edit(auth, '@/lib/huggingface";\n', '$&import { authorizeOffline, vault } from "@/lib/vault";\n');
  edit(auth, "  basePath:", "  adapter,\n  vault,\n  authorizeOffline,\n$&");
  const steps = docs.flatMap((doc) => commands(doc).split(" && "));
  const installs = steps.filter((line) => /^(npm install|echo) /.test(line));
  const push = atDatabase(
    steps.find((line) => line.includes("drizzle-kit push")),
    databaseUrl,
  );
  sh([...installs, "npm install @libsql/client", push].join(" && "), folder);

  sh(`${LINT} && npm run -s typecheck && npm run -s build`, folder);
  expect(sh("npx vitest run notes database", folder)).toMatch(/Test Files +4 passed/);
  expect(sh("npx playwright test --project=app roles database", folder)).toMatch(/^ +2 passed/m);

  // The guides' samples are for other apps, into which other tests here build them. Several have the same name.
  const guide = GUIDES.flatMap(wholeFiles).map(({ title, code }, index) => [
    `app/guide/${index}/${title}`,
    code,
  ]);
  writeFiles(folder, Object.fromEntries(guide));
  expect(sh(`${LINT} app/guide 2>&1`, folder)).toContain(`Checked ${guide.length} files`);
});
