// The manual's whole files, pasted into the starter.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "../../fixtures";
import { clone, commands, docsIn, samples, sh, test, writeFiles } from "../../support/folders";
import { edit, GUIDE } from "../../support/generated-apps";

const wholeFiles = (doc) => samples(doc).filter(({ title }) => title);
const LINT = "npm run -s lint -- --error-on-warnings";

test("every sample with a file name passes the starter's lint, types, build and tests", ({ folder }) => {
  clone(folder);
  const docs = docsIn(".").filter((doc) => doc !== GUIDE);
  const files = docs
    .flatMap(wholeFiles)
    .map(({ title, code }) => [title.replace(/^auth/, "plain-auth"), code]);
  expect(new Set(files.map(([title]) => title)).size).toBe(files.length);
  expect(files.length).toBeGreaterThan(18);
  writeFiles(folder, {
    ...Object.fromEntries(files),
    "lib/notes/copied.test.ts": readFileSync("tests/actions.test.ts", "utf8"),
    ...Object.fromEntries(
      ["db/settings.test.ts", "tests/settings.test.ts", "components/settings.test.tsx"].map((path) => [
        path,
        `import { expect, test } from "vitest";

test("the tests' own database", () => expect(process.env.DATABASE_URL).toBe("for-tests"));
`,
      ]),
    ),
    ".env.local": "DATABASE_URL=postgres://127.0.0.1:1/development\n",
    ".env.test": "DATABASE_URL=for-tests\n",
  });
  edit(join(folder, "auth.ts"), "import { createAuth }", 'import { adapter } from "@/db";\n$&');
  edit(
    join(folder, "auth.ts"),
    /.*@\/lib\/huggingface";\n/,
    '$&import { authorizeOffline, vault } from "@/lib/vault";\n',
  );
  edit(join(folder, "auth.ts"), "  basePath:", "  adapter,\n  vault,\n  authorizeOffline,\n$&");
  const steps = docs
    .flatMap((doc) => commands(doc).split(" && "))
    .filter((line) => /^(npm install|echo) /.test(line));
  sh([...steps, "npm install @libsql/client"].join(" && "), folder);

  sh(`${LINT} && npm run -s typecheck && npm run -s build`, folder);
  expect(sh("npx vitest run notes /settings.test", folder, { NO_COLOR: "1" })).toMatch(
    /Test Files +5 passed/,
  );
  expect(sh("npx playwright test --project=app roles", folder)).toContain("1 passed");
  expect(sh("git ls-files .env.test .env.local", folder)).toBe(".env.test\n");

  // The guide's samples are for other apps, into which other tests here build them. Several have the same name.
  const guide = wholeFiles(GUIDE).map(({ title, code }, index) => [`app/guide/${index}/${title}`, code]);
  writeFiles(folder, Object.fromEntries(guide));
  expect(sh(`${LINT} app/guide`, folder)).toContain(`Checked ${guide.length} files`);
});
