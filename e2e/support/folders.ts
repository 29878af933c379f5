import { spawnSync } from "node:child_process";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { test as base } from "../fixtures";
import { BLANK_SETTINGS } from "./app";
import { recordOutput } from "./server-log";

/** The environment of a new shell: no settings, and nothing from the npm run that started the tests. */
export function newShell() {
  return Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !(name in BLANK_SETTINGS) && !/^(npm_|NODE_ENV|PORT|PW_|TEST_)/.test(name),
    ),
  );
}

export function sh(command: string, cwd: string, env = {}) {
  const { status, stdout, stderr } = spawnSync(command, {
    cwd,
    env: { ...newShell(), ...env },
    shell: true,
    encoding: "utf8",
    maxBuffer: 2 ** 26,
  });
  if (status !== 0) throw new Error(`${command} failed:\n${stdout}\n${stderr}`);
  // A build can log an error and still succeed.
  if (/(next|run) build\b/.test(command)) recordOutput(`${stdout}\n${stderr}\n`);
  return stdout;
}

export function writeFiles(folder: string, files: Record<string, string>) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
}

function section(doc: string, from = "", to?: string) {
  const text = readFileSync(doc, "utf8");
  const [start, end] = [text.indexOf(from), to ? text.indexOf(to) : text.length];
  if (start < 0 || end < start) throw new Error(`${doc} has no section from "${from}" to "${to}"`);
  return text.slice(start, end);
}

/** The TypeScript samples in a doc, or between two places in it. One with a title is a whole file of that name. */
export function samples(doc: string, from?: string, to?: string) {
  const blocks = section(doc, from, to).matchAll(/^```tsx?(?: title="(.+)")?\n([\s\S]*?)^```/gm);
  return [...blocks].map(([, title, code]) => ({ title, code }));
}

/** The shell commands between two places in a doc, as one command line. */
export function commands(doc: string, from?: string, to?: string) {
  const blocks = section(doc, from, to).matchAll(/^```sh\n([\s\S]*?)^```/gm);
  return [...blocks].flatMap(([, lines]) => lines.trim().split("\n")).join(" && ");
}

export function docsIn(folder: string) {
  const pages = readdirSync(join(folder, "docs")).filter((name) => name.endsWith(".md"));
  return ["README.md", "SECURITY.md", ...pages.map((name) => `docs/${name}`)].map((doc) => join(folder, doc));
}

const anchorsIn = (doc: string) =>
  [...section(doc).matchAll(/^#+ (.+)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

/** The links in a folder's docs that lead to no file or no heading. */
export function brokenLinks(folder: string) {
  return docsIn(folder).flatMap((doc) =>
    [...section(doc).matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)/g)].flatMap(([link, path, anchor]) => {
      const target = path ? join(dirname(doc), path) : doc;
      return existsSync(target) && (!anchor || anchorsIn(target).includes(anchor)) ? [] : `${doc}: ${link}`;
    }),
  );
}

/** Clones the committed project, with a copy of its packages. */
export function clone(folder: string) {
  sh(`git clone --quiet "${resolve(".")}" . && cp -R "${resolve("node_modules")}" .`, folder);
}

export const NEXT_START = ["node_modules/next/dist/bin/next", "start", "--hostname", "127.0.0.1"];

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

export const test = base.extend({
  async folder({ hub: _ }, use) {
    const folder = mkdtempSync(join(tmpdir(), "hf-auth-"));
    await use(folder);
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  },
});
