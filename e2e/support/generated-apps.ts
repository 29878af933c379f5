// Apps that we did not write, as their generators make them, and the guide's steps for them.
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { commands, samples, sh, writeFiles } from "./folders";

export const GUIDE = "docs/existing-app.md";
export const PNPM = "npx --yes pnpm@10";
const SHADCN = "npx --yes shadcn@4.24.1";

/** Replaces text in a file. Throws if the text is not there, as the test would go on to prove nothing. */
export function edit(file: string, from: string | RegExp, to: string) {
  const before = readFileSync(file, "utf8");
  const after = before.replace(from, to);
  if (after === before) throw new Error(`${file} does not contain ${from}`);
  writeFileSync(file, after);
}

function generate(parent: string, command: string, layout: string) {
  sh(`npx --yes ${command}`, parent);
  const folder = join(parent, "app");
  // The build would fetch the fonts from Google.
  const fonts = /import .*next\/font\/google";|const \w+ = Geist\w*\([^)]*\);|\$\{geist\w*\.variable\}/g;
  edit(join(folder, layout), fonts, "");
  sh("npm install", folder);
  return folder;
}

export const createNextApp = (parent: string) =>
  generate(parent, "create-next-app@16.4.3 app --yes --skip-install --disable-git", "app/layout.tsx");

/** It has Drizzle in place of Prisma, which downloads its engines from outside npm. */
export const createT3App = (parent: string) =>
  generate(
    parent,
    "create-t3-app@7.40.0 app --CI --noGit --noInstall --appRouter --tailwind --trpc --nextAuth --eslint --drizzle --dbProvider sqlite",
    "src/app/layout.tsx",
  );

let tarball: string | undefined;

/** Builds the package, once for each worker, and returns the tarball's path. */
export function pack() {
  tarball ??= sh("npm run -s pack", ".").trim().split("\n").at(-1);
  return tarball;
}

/** Step 1 of the guide. */
export function installPackage(folder: string, install = "npm install") {
  cpSync(pack(), join(folder, basename(pack())));
  const command = commands(GUIDE, "## 1.", "## 2.").replace(/next-huggingface-auth-\S+/, basename(pack()));
  sh(command.replace("npm install", install), folder);
}

/** Copies items with shadcn, from a registry that is generated from today's files. */
export function addWithShadcn(folder: string, ...items: string[]) {
  const print =
    "import('./scripts/package/registry-items.ts').then((m) => console.log(JSON.stringify(m.registry())))";
  writeFiles(".tmp", { "registry.json": sh(`node --import tsx --eval "${print}"`, ".") });
  sh(`${SHADCN} build .tmp/registry.json --output "${join(folder, ".registry")}"`, ".");
  sh(`${SHADCN} add --yes ${items.map((item) => `./.registry/${item}.json`).join(" ")}`, folder);
}

/** The whole files between two headings of the guide, by name. */
export function guideFiles(from: string, to?: string, change = (code: string) => code) {
  return Object.fromEntries(samples(GUIDE, from, to).map(({ title, code }) => [title, change(code)]));
}

/** The files of an app that has followed the guide's steps, up to a heading. A later file replaces an earlier one. */
export const guidedApp = (to: string, change?: (code: string) => string) =>
  guideFiles("## A new app", to, change);

/** A sample as someone who copied the folders writes it. */
export const forCopies = (code: string) =>
  code
    .replace('"next-huggingface-auth"', '"@/lib/auth"')
    .replace('"next-huggingface-auth/provider"', '"@/lib/huggingface"')
    .replace('"next-huggingface-auth/button"', '"@/components/sign-in-button"');

/** The first block of a language after a heading of the guide. */
export function guideBlock(from: string, language: string) {
  const text = readFileSync(GUIDE, "utf8").split(from)[1];
  return text.split(`\`\`\`${language}\n`)[1].split("```")[0];
}
