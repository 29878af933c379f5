// Apps that we did not write, as their generators make them, and the guide's steps for them.
import { cpSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { registry } from "../package/registry-items";
import { hastenColdBuilds } from "./copy";
import { copyApp, newFolder, oncePerRun, writeFiles } from "./folders";
import { commands, filesIn, GUIDE, samples } from "./manual";
import { sh } from "./shell";
import { edit, replaced } from "./text";

export const PNPM = "npx --yes pnpm@10";
const SHADCN = "npx --yes shadcn@4.24.1";

/** The least that is a Next.js app. */
export function bareApp(folder, next, root, install = "npm install") {
  const compilerOptions = {
    target: "ES2017",
    lib: ["dom", "dom.iterable", "esnext"],
    strict: true,
    skipLibCheck: true,
    noEmit: true,
    module: "esnext",
    moduleResolution: "bundler",
    jsx: "preserve",
    paths: { "@/*": [`./${root}*`] },
  };
  writeFiles(folder, {
    "package.json": '{ "name": "bare", "private": true }',
    "tsconfig.json": JSON.stringify({
      compilerOptions,
      include: ["next-env.d.ts", "**/*.ts", "**/*.tsx"],
      exclude: ["node_modules"],
    }),
    "next.config.mjs": "export default {};",
    [`${root}app/layout.tsx`]:
      'export default function Layout({ children }: { children: React.ReactNode }) { return <html lang="en"><body><main>{children}</main></body></html>; }',
  });
  sh(`${install} next@${next} react@19 react-dom@19 typescript@5 @types/react@19 @types/node@20`, folder);
}

/** Copies the app that a generator makes to `app` in `parent`, and returns that folder. */
async function generate(parent: string, command: string, layout: string) {
  const original = await oncePerRun(command.split("@")[0], () => {
    const folder = join(newFolder(), "app");
    sh(`npx --yes ${command}`, dirname(folder));
    // The build would fetch the fonts from Google.
    const fonts = /import .*next\/font\/google";|const \w+ = Geist\w*\([^)]*\);|\$\{geist\w*\.variable\}/g;
    edit(join(folder, layout), fonts, "");
    sh("npm install", folder);
    return folder;
  });
  copyApp(original, join(parent, "app"));
  return join(parent, "app");
}

export async function createNextApp(parent: string) {
  const command = "create-next-app@16.4.3 app --yes --skip-install --disable-git";
  const folder = await generate(parent, command, "app/layout.tsx");
  // Most builds of this app follow an install, after which a cache is of little use.
  hastenColdBuilds(folder);
  return folder;
}

/** It has Drizzle in place of Prisma, which downloads its engines from outside npm. */
export const createT3App = (parent: string) =>
  generate(
    parent,
    "create-t3-app@7.40.0 app --CI --noGit --noInstall --appRouter --tailwind --trpc --nextAuth --eslint --drizzle --dbProvider sqlite",
    "src/app/layout.tsx",
  );

/** Builds the package, and returns the tarball's path. */
export const pack = () => oncePerRun("package", () => sh("npm run -s pack", ".").trim().split("\n").at(-1));

/** Step 1 of the guide. */
export async function installPackage(folder: string, install = "npm install") {
  const tarball = await pack();
  cpSync(tarball, join(folder, basename(tarball)));
  const command = commands(GUIDE, "## 1.", "## 2.").replace(/next-huggingface-auth-\S+/, basename(tarball));
  sh(install + replaced(command, /^npm install/, ""), folder);
}

/** Copies items with shadcn, from a registry that is generated from today's files. */
export async function addWithShadcn(folder: string, ...items: string[]) {
  const built = await oncePerRun("registry", () => {
    const output = newFolder();
    writeFiles(".tmp", { "registry.json": JSON.stringify(registry()) });
    sh(`${SHADCN} build .tmp/registry.json --output "${output}"`, ".");
    return output;
  });
  cpSync(built, join(folder, ".registry"), { recursive: true });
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
export function guideBlock(from: string, language: string, doc = GUIDE) {
  const text = readFileSync(doc, "utf8").split(from)[1];
  return text.split(`\`\`\`${language}\n`)[1].split("```")[0];
}

/** Follows docs/repo-files.md. */
export function addHubFiles(folder: string) {
  edit(join(folder, "auth.ts"), "export const {", "$& hubFiles,");
  writeFiles(folder, filesIn("docs/repo-files.md"));
}
