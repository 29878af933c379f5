import { appendFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { clone } from "../support/folders";
import { brokenLinks } from "../support/manual";
import { COMMIT, grep, sh } from "../support/shell";
import { changesToWholeFolders, isPresent, TRACES, traces, WHOLE } from "../support/traces";
import { expect, test } from "./fixtures";

test("each feature comes out alone, and leaves the library, types, lint and links in order", ({ folder }) => {
  clone(folder);
  for (const [name, pattern] of TRACES) {
    expect(traces(pattern, folder), name).not.toEqual([]);
    sh(`npm run -s remove -- ${name}`, folder);
    const has = (page) => existsSync(join(folder, "app/dashboard", page));
    expect(has("account")).toBe(has("repositories") || has("inference"));
    sh("npm run -s typecheck && npm run -s lint", folder);
    expect.soft(brokenLinks(folder), name).toEqual([]);
    expect.soft(traces(`${pattern}|feature: ${name}`, folder), name).toEqual([]);
    expect(changesToWholeFolders(folder), name).toBe("");
    expect(() => sh(`npm run -s remove -- ${name}`, folder)).toThrow("removed already");
    sh("git checkout --quiet .", folder);
  }
});

test("template is maintenance/ and at most 16 other files, and leaves no test helper unused", ({
  folder,
}) => {
  clone(folder);
  sh("npm run -s remove -- template", folder);
  const deleted = sh("git ls-files --deleted -- ':!maintenance'", folder).trim().split("\n");
  expect([existsSync(join(folder, "maintenance")), deleted]).toEqual([
    false,
    expect.arrayContaining(["registry.json"]),
  ]);
  expect(deleted.length).toBeLessThanOrEqual(16);
  const usersOf = (file) =>
    grep(`git grep -lE '[/"]${file.replace(/\.ts$/, "(.ts)?")}"' -- e2e tests scripts '*.config.ts'`, folder);
  expect(readdirSync(join(folder, "e2e/support")).filter((file) => usersOf(file).length === 0)).toEqual([]);
});

test("nothing outside maintenance/ imports it", () => {
  const importers = (name) =>
    grep(`git grep -lE '(from|import)[ (]+"([^"]*/)?${name}[/"]' -- ':!maintenance'`, ".");
  expect([importers("maintenance"), importers("sandbox")]).toEqual([
    [],
    expect.arrayContaining(["e2e/fixtures.ts"]),
  ]);
});

test("a mark inside the library or the sandbox is left alone", ({ folder }) => {
  clone(folder);
  for (const path of WHOLE) appendFileSync(join(folder, path, "index.ts"), `// ${"feature:"} template\n`);
  sh(COMMIT, folder);
  sh("npm run -s remove -- template", folder);
  expect(changesToWholeFolders(folder)).toBe("");
});

test("a dry run, a wrong name and uncommitted work each change nothing", ({ folder }) => {
  clone(folder);
  expect(sh("npm run -s remove -- --help", folder)).toContain("the benchmark");
  for (const line of ["-- template --dry-run", "template --dry-run"]) {
    expect(sh(`npm run -s remove ${line}`, folder)).toContain("maintenance/package/pack.ts");
  }
  expect(() => sh("npm run -s remove -- template tempalte", folder)).toThrow('"tempalte" is not known');
  writeFileSync(join(folder, "maintenance/package/mine.ts"), "");
  expect(() => sh("npm run -s remove -- template", folder)).toThrow(/uncommitted work.*mine\.ts/s);
  expect(sh("git status --porcelain", folder)).toBe("?? maintenance/package/mine.ts\n");
});

test("edits that Git was told to overlook are kept, in a file to delete and in one to edit", ({ folder }) => {
  clone(folder);
  for (const flag of ["skip-worktree", "assume-unchanged"]) {
    for (const file of ["maintenance/package/pack.ts", "auth.ts"]) {
      sh(`git update-index --${flag} ${file}`, folder);
      appendFileSync(join(folder, file), "// Mine\n");
      expect(() => sh("npm run -s remove -- template", folder)).toThrow(new RegExp(`${flag}.*\n +${file}`));
      sh(`git update-index --no-${flag} ${file}`, folder);
      expect(sh("git diff --numstat", folder)).toBe(`1\t0\t${file}\n`);
      sh("git checkout --quiet .", folder);
    }
  }
});

test("the owner's own Vercel settings, and a package that their code imports, stay", ({ folder, skip }) => {
  skip(!isPresent("inference"), "The Inference page was removed");
  clone(folder);
  const read = (file) => JSON.parse(readFileSync(join(folder, file), "utf8"));
  writeFileSync(join(folder, "vercel.json"), JSON.stringify({ ...read("vercel.json"), regions: ["fra1"] }));
  // Written out in one piece, this line would count as an import, and keep the package in every test.
  const name = "@huggingface/inference";
  writeFileSync(join(folder, "lib/mine.ts"), `export * from "${name}";`);
  sh(COMMIT, folder);
  sh("npm run -s remove -- inference", folder);
  expect(Object.keys(read("vercel.json"))).toEqual(["$schema", "regions"]);
  expect(read("package.json").dependencies).toHaveProperty([name]);
});
