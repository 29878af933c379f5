import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, lstatSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { FEATURES, SEALED } from "./features";
import { editManifests } from "./manifests";
import { withoutFeatures } from "./marks";

const present = Object.entries(FEATURES).filter(([, { paths }]) => existsSync(paths[0]));
const choices = present.filter(([, { usedBy }]) => !usedBy);
const HELP = `Removes features, with their tests, packages, settings and docs.

Usage: npm run remove -- NAME... [--dry-run]

${choices.map(([name, { about }]) => `  ${name.padEnd(16)}${about}`).join("\n")}

  --dry-run       List what would go, and change nothing
  --help          Print this`;

function fail(message: string, code: number = 1): never {
  console.error(message);
  process.exit(code);
}

/** Returns the entries that a Git command prints with `-z`. */
function git(...args: string[]): string[] {
  try {
    return execFileSync("git", ["--literal-pathspecs", ...args], { encoding: "utf8", stdio: "pipe" })
      .split("\0")
      .filter(Boolean);
  } catch {
    return fail(
      'This needs a Git repository, so that it can be undone. Run: git init && git add -A && git commit -m "Start"',
    );
  }
}

function readArguments(): { names: string[]; dryRun: boolean } {
  const options = { "dry-run": { type: "boolean" }, help: { type: "boolean", short: "h" } } as const;
  const { values, positionals } = parseArgs({ options, allowPositionals: true, strict: false });
  if (values.help) {
    console.log(HELP);
    process.exit(0);
  }
  const names = positionals
    .join(" ")
    .toLowerCase()
    .split(/[\s,]+/)
    .filter(Boolean);
  const unknown = [
    ...Object.keys(values).filter((option) => !(option in options)),
    ...names.filter((name) => !choices.some(([known]) => known === name)),
  ];
  if (unknown.length > 0)
    fail(`${JSON.stringify(unknown[0])} is not known, or was removed already.\n\n${HELP}`, 2);
  if (names.length === 0) fail(HELP, 2);
  // Without the "--", npm keeps --dry-run for itself.
  return { names, dryRun: Boolean(values["dry-run"] || process.env.npm_config_dry_run) };
}

const { names, dryRun } = readArguments();
const stays = (name: string): boolean => !names.includes(name) && present.some(([known]) => known === name);
const going = present.filter(([name, { usedBy }]) => (usedBy ? !usedBy.some(stays) : names.includes(name)));
const all = (key: "paths" | "packages" | "scripts"): string[] =>
  going.flatMap(([, feature]) => feature[key] ?? []);

const list = (...paths: string[]): string[] =>
  git("ls-files", "-z", "--cached", "--others", "--exclude-standard", "--", ...paths).filter(existsSync);
const deleted = list(...all("paths"));
const edited = new Map<string, string>();
// A link is skipped, as writing through it would change a file that Git may not have.
const kept = list().filter((path) => !deleted.includes(path) && lstatSync(path).isFile());
const textOf = (file: string): string => edited.get(file) ?? readFileSync(file, "utf8");
for (const file of kept.filter((path) => !SEALED.some((folder) => path.startsWith(folder)))) {
  const text = readFileSync(file, "utf8");
  try {
    const rest = withoutFeatures(
      text,
      going.map(([name]) => name),
    );
    if (rest !== text) edited.set(file, rest);
  } catch (error) {
    fail(`${file}: ${(error as Error).message} Nothing was changed.`);
  }
}
// A package stays if the owner's own code imports it.
const packages = [...new Set(all("packages"))].filter(
  (name) =>
    !kept.some(
      (file) => /\.[cm]?[jt]sx?$/.test(file) && textOf(file).match(`(from|import)[ (]+["']${name}["'/]`),
    ),
);
for (const [file, text] of editManifests(deleted, packages, all("scripts"))) {
  if (text) edited.set(file, text);
  else deleted.push(file);
}

for (const [name, { about }] of going)
  console.log(`${dryRun ? "Would remove" : "Removing"} ${name}: ${about}`);
const lines = { delete: deleted, edit: [...edited.keys()], package: packages, script: all("scripts") };
for (const [verb, items] of Object.entries(lines))
  for (const item of items) console.log(`  ${verb.padEnd(9)}${item}`);
if (dryRun) process.exit(0);

const touched = [...all("paths"), ...deleted, ...edited.keys()];
// `git status` does not report edits to a file with either flag. `ls-files -v` tags those with "S" or a small letter.
const hidden = git("ls-files", "-z", "-v", "--", ...touched)
  .filter((entry) => /^[Sa-z] /.test(entry))
  .map((entry) => entry.slice(2));
if (hidden.length > 0)
  fail(`
Nothing was changed. These files are marked skip-worktree or assume-unchanged, so Git could not bring back your edits to them:
  ${hidden.join("\n  ")}
For each file, run the two commands below, and then commit any edits.
  git update-index --no-skip-worktree FILE
  git update-index --no-assume-unchanged FILE`);

// Ignored files count too, as a deleted folder takes them along.
const dirty = git("status", "--porcelain", "-z", "--ignored", "--untracked-files=all", "--", ...touched)
  .map((entry) => entry.replace(/^.. /, ""))
  .filter((path) => !path.endsWith(".DS_Store"));
if (dirty.length > 0)
  fail(
    `\nNothing was changed, as these files have uncommitted work. Commit it first.\n  ${dirty.join("\n  ")}`,
  );

for (const path of [...deleted, ...all("paths")]) rmSync(path, { recursive: true, force: true });
for (const [file, text] of edited) writeFileSync(file, text);

const biome = [process.execPath, "node_modules/@biomejs/biome/bin/biome"];
const changed = ["--no-errors-on-unmatched", ...edited.keys()];
const tidying = [
  [...biome, "lint", "--write", "--unsafe", "--only=correctness/noUnusedImports", ...changed],
  [...biome, "check", "--write", ...changed],
  ...(existsSync("package-lock.json")
    ? [["npm", "install", "--package-lock-only", "--offline", "--no-audit"]]
    : []),
];
for (const [command = "", ...args] of tidying) {
  const { status, stderr } = spawnSync(command, args, {
    encoding: "utf8",
    shell: command === "npm" && process.platform === "win32",
  });
  if (status !== 0)
    console.error(
      `\nTidying up with ${command === "npm" ? "npm" : "Biome"} failed. Run npm install and npm run lint.\n${stderr ?? ""}`,
    );
}
// Next.js's generated types name the deleted routes. A running `next dev` may be writing them anew.
for (const types of [".next/types", ".next/dev/types"])
  rmSync(types, { recursive: true, force: true, maxRetries: 5 });
console.log(
  "\nDone. Run npm install, then npm run typecheck to see whether code of your own used any of it.",
);
