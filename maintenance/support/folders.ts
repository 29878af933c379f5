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
import { tmpdir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { sh } from "./shell";

/** Makes the folder that a run's processes share, and returns the function that deletes it. */
export function openRunFolder(): () => void {
  const folder = mkdtempSync(join(tmpdir(), "hf-auth-"));
  process.env.RUN_FOLDER = folder;
  return () => rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
}

function inRunFolder(name: string): string {
  if (!process.env.RUN_FOLDER) throw new Error("Call openRunFolder() first.");
  return join(process.env.RUN_FOLDER, name);
}

/** Returns a new folder outside the project, which is deleted at the end of the run. */
export function newFolder(): string {
  return mkdtempSync(inRunFolder("folder-"));
}

/** Calls `use` with a new folder, and deletes it straight afterwards, as an app in it can take a gigabyte. */
export async function withFolder(use: (path: string) => Promise<void>) {
  const path = newFolder();
  await use(path);
  rmSync(path, { recursive: true, force: true, maxRetries: 5 });
}

/** Returns the path that `make` returns. Of all the run's workers only the first calls it, and the others wait. */
export async function oncePerRun(name: string, make: () => string | Promise<string>): Promise<string> {
  const note = inRunFolder(name);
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

/** Clones the committed project, with its packages and the cache of its last build. */
export function clone(folder: string) {
  sh(`git clone --quiet "${resolve(".")}" .`, folder);
  linkPackages(".", folder);
  copyBuildCache(folder);
}

/** Makes the next build of a copy of the project up to four times as quick. The copy must be outside the project. */
export function copyBuildCache(folder: string) {
  const cache = ".next/cache/turbopack";
  if (existsSync(cache)) cpSync(cache, join(folder, cache), { recursive: true });
}
