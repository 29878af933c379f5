// Temporary folders, and copies of apps in them.
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { sh } from "./shell";

export const NEXT_START = ["node_modules/next/dist/bin/next", "start", "--hostname", "127.0.0.1"];

/** Returns a new folder outside the project. setup.ts deletes it at the end of the run. */
export function newFolder(): string {
  return mkdtempSync(join(process.env.RUN_FOLDER, "folder-"));
}

/** Calls `use` with a new folder, and deletes it straight afterwards, as an app in it can take a gigabyte. */
export async function withFolder(use) {
  const path = newFolder();
  await use(path);
  rmSync(path, { recursive: true, force: true, maxRetries: 5 });
}

/** Returns the path that `make` returns. Of all the run's workers only the first calls it, and the others wait. */
export async function oncePerRun(name: string, make: () => string | Promise<string>): Promise<string> {
  const note = join(process.env.RUN_FOLDER, name);
  if (mkdirSync(note, { recursive: true })) {
    const result = await Promise.resolve()
      .then(make)
      .then(
        (path) => ({ path }),
        (error) => ({ error: `${error.message}\n${error.cause ?? ""}` }),
      );
    writeFileSync(join(note, "draft"), JSON.stringify(result));
    renameSync(join(note, "draft"), join(note, "result"));
  }
  while (!existsSync(join(note, "result"))) await sleep(200);
  const { path, error } = JSON.parse(readFileSync(join(note, "result"), "utf8"));
  if (error) throw new Error(`Making ${name} failed. ${error}`);
  return path;
}

export function writeFiles(folder: string, files: Record<string, string>) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
}

/** Gives `to` the packages of `from`, as hard links if both are on one disk. */
export function linkPackages(from: string, to: string) {
  const source = resolve(from, "node_modules");
  sh(`cp -al "${source}" . || { rm -rf node_modules && cp -a "${source}" .; }`, to);
  // Tools write into these files in place, which through a link would change the original.
  sh(
    `cd node_modules && rm -rf .package-lock.json .vite* .cache && cp -p "${source}/.package-lock.json" .`,
    to,
  );
}

/** Copies an app whose packages are installed. */
export function copyApp(from: string, to: string) {
  cpSync(from, to, { recursive: true, filter: (path) => basename(path) !== "node_modules" });
  linkPackages(from, to);
}

/** Clones the committed project, with its packages and the cache of its last build, which makes a build much quicker. */
export function clone(folder: string) {
  sh(`git clone --quiet "${resolve(".")}" .`, folder);
  linkPackages(".", folder);
  const cache = ".next/cache/turbopack";
  if (existsSync(cache)) cpSync(cache, join(folder, cache), { recursive: true });
}
