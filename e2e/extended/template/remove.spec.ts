import { appendFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import getPort from "get-port";
import { FEATURES } from "../../../scripts/remove/features";
import { expect } from "../../fixtures";
import { brokenLinks, clone, sh, test } from "../../support/folders";

const isPresent = (name) => existsSync(FEATURES[name].paths[0]);
const TRACES = Object.entries({
  repositories: "dashboard/repositories|Repositories page|from .@huggingface/hub.",
  inference: "dashboard/inference|@huggingface/inference|Inference page|chat/completions",
  "token-exchange":
    "token-exchange.md|lib/exchange|HF_EXCHANGE_|_COMPANY_|memberToken|npm run -s token|bridgeToHub|companySignIn|bridge: company|company_|LemonLDAP|LEMONLDAP",
  template:
    "lib/session|sessionOptions|npm run (-s )?(bench|pack|registry)|registry.json|existing-app|(tests|e2e)/library|scripts/package",
}).filter(([name]) => isPresent(name));

const WHOLE = ["lib/auth", "lib/huggingface", "sandbox"];
const NOT_SEARCHED = [
  ...WHOLE,
  // These name features and their files, and check which of them are present.
  "scripts/remove/features.ts",
  "scripts/remove/manifests.ts",
  "e2e/extended/template/remove.spec.ts",
  "e2e/extended/template/updating.spec.ts",
  // These recipes say to install @huggingface/hub first.
  "docs/make-it-yours.md",
  "docs/background-jobs.md",
  "e2e/extended/template/job-app.ts",
];
/** Names that the library and the sandbox keep, so their tests and their list of files keep them too. */
const LIBRARY_WORDS = ["HF_EXCHANGE_", "_COMPANY_", "company_", "chat/completions"];
const ABOUT_THE_LIBRARY = ["tests/library", "registry.json"];

function traces(pattern, folder) {
  const grep = (words, paths) => sh(`git grep -lE '${words}' -- ${paths.join(" ")} || true`, folder);
  const elsewhere = [...NOT_SEARCHED, ...ABOUT_THE_LIBRARY].map((path) => `':!${path}'`);
  const shellWords = pattern.split("|").filter((word) => !LIBRARY_WORDS.includes(word));
  return grep(pattern, elsewhere) + grep(shellWords.join("|"), ABOUT_THE_LIBRARY);
}
const changesToWholeFolders = (folder) => sh(`git status --porcelain -- ${WHOLE.join(" ")}`, folder);
const commit = (folder) =>
  sh('git add -A && git -c user.name=Owner -c user.email=owner@example.com commit -qm "Mine"', folder);

test("each feature comes out alone, and leaves the library, types, lint and links in order", ({ folder }) => {
  clone(folder);
  for (const [name, pattern] of TRACES) {
    sh(`npm run -s remove -- ${name}`, folder);
    const has = (page) => existsSync(join(folder, "app/dashboard", page));
    expect(has("account")).toBe(has("repositories") || has("inference"));
    sh("npm run -s typecheck && npm run -s lint", folder);
    expect.soft(brokenLinks(folder), name).toEqual([]);
    expect.soft(traces(`${pattern}|feature: ${name}`, folder), name).toBe("");
    expect(changesToWholeFolders(folder), name).toBe("");
    expect(() => sh(`npm run -s remove -- ${name}`, folder)).toThrow("removed already");
    sh("git checkout --quiet .", folder);
  }
});

test("template takes along the test helpers that only its tests use", ({ folder }) => {
  clone(folder);
  sh("npm run -s remove -- template", folder);
  const isUsed = (file) =>
    sh(
      `git grep -lE '[/"]${file.replace(/\.ts$/, "(.ts)?")}"' -- e2e tests scripts '*.config.ts' || true`,
      folder,
    );
  expect(readdirSync(join(folder, "e2e/support")).filter((file) => !isUsed(file))).toEqual([]);
});

test("a mark inside the library or the sandbox is left alone", ({ folder }) => {
  clone(folder);
  for (const path of WHOLE) appendFileSync(join(folder, path, "index.ts"), `// ${"feature:"} template\n`);
  commit(folder);
  sh("npm run -s remove -- template", folder);
  expect(changesToWholeFolders(folder)).toBe("");
});

test("a dry run, a wrong name and uncommitted work each change nothing", ({ folder }) => {
  clone(folder);
  expect(sh("npm run -s remove -- --help", folder)).toContain("the benchmark");
  for (const line of ["-- template --dry-run", "template --dry-run"]) {
    expect(sh(`npm run -s remove ${line}`, folder)).toContain("scripts/package/pack.ts");
  }
  expect(() => sh("npm run -s remove -- template tempalte", folder)).toThrow('"tempalte" is not known');
  writeFileSync(join(folder, "scripts/package/mine.ts"), "");
  expect(() => sh("npm run -s remove -- template", folder)).toThrow(/uncommitted work.*mine\.ts/s);
  expect(sh("git status --porcelain", folder)).toBe("?? scripts/package/mine.ts\n");
});

test("edits that Git was told to overlook are kept, in a file to delete and in one to edit", ({ folder }) => {
  clone(folder);
  for (const flag of ["skip-worktree", "assume-unchanged"]) {
    for (const file of ["scripts/package/pack.ts", "auth.ts"]) {
      sh(`git update-index --${flag} ${file}`, folder);
      appendFileSync(join(folder, file), "// Mine\n");
      expect(() => sh("npm run -s remove -- template", folder)).toThrow(new RegExp(`${flag}.*\n +${file}`));
      sh(`git update-index --no-${flag} ${file}`, folder);
      expect(sh("git diff --numstat", folder)).toBe(`1\t0\t${file}\n`);
      sh("git checkout --quiet .", folder);
    }
  }
});

test("the owner's own Vercel settings, and a package that their code imports, stay", ({ folder }) => {
  test.skip(!isPresent("inference"), "The Inference page was removed");
  clone(folder);
  const read = (file) => JSON.parse(readFileSync(join(folder, file), "utf8"));
  writeFileSync(join(folder, "vercel.json"), JSON.stringify({ ...read("vercel.json"), regions: ["fra1"] }));
  // Written out in one piece, this line would count as an import, and keep the package in every test.
  const name = "@huggingface/inference";
  writeFileSync(join(folder, "lib/mine.ts"), `export * from "${name}";`);
  commit(folder);
  sh("npm run -s remove -- inference", folder);
  expect(Object.keys(read("vercel.json"))).toEqual(["$schema", "regions"]);
  expect(read("package.json").dependencies).toHaveProperty([name]);
});

test("with everything removed and the app renamed, lint, types, the build and the tests pass", async ({
  folder,
}) => {
  clone(folder);
  sh(`npm run -s remove -- ${TRACES.map(([name]) => name).join(" ")}`, folder);
  const config = join(folder, "lib/config.ts");
  writeFileSync(config, readFileSync(config, "utf8").replace(/APP_NAME = ".+"/, 'APP_NAME = "Example App"'));
  const patterns = [
    ...TRACES.map(([, pattern]) => pattern),
    "feature: |run remove|dashboard/account|switcher",
  ];
  expect([brokenLinks(folder), traces(patterns.join("|"), folder)]).toEqual([[], ""]);
  expect(changesToWholeFolders(folder)).toBe("");
  const sandbox = `node --import tsx --eval "import('./scripts/sandbox.ts').then(() => process.exit())"`;
  const printed = sh(sandbox, folder, { SANDBOX_PORT: String(await getPort()) });
  expect(printed).toContain("AUTH_HUGGINGFACE_ISSUER=");
  expect(printed).not.toMatch(/exchange|company/i);
  const has = (path) => existsSync(join(folder, path));
  expect([has("vercel.json"), has("docs/updating.md"), has("SECURITY.md")]).toEqual([false, true, true]);
  sh("npm ci && npm run -s lint && npm run -s typecheck", folder);
  expect(sh("npm test", folder)).toMatch(/\d+ passed/);
});
