import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { recordOutput } from "../../e2e/support/server-log";

const SOURCE =
  "app components lib public scripts/utf16-env.ts auth.ts instrumentation.ts proxy.ts next.config.ts postcss.config.mjs tsconfig.json";
const CACHE = ".next/cache";

/**
 * Builds a copy of the app in .tmp, where it can use the project's packages, and returns its folder. `null` deletes a path.
 * Turbopack's cache helps only a build at the same path, so a worker builds all its copies in one place and moves them out.
 */
export function buildCopy(
  name: string,
  changes: Record<string, string | null>,
  prepare?: (folder: string) => void,
): string {
  const folder = resolve(".tmp", `builds-${process.env.TEST_PARALLEL_INDEX ?? 0}`);
  // A build that failed has left its files here.
  moveOut(folder, `${folder}-failed`);
  for (const path of SOURCE.split(" ")) cpSync(path, join(folder, path), { recursive: true });
  for (const [path, content] of Object.entries(changes)) {
    const file = join(folder, path);
    mkdirSync(dirname(file), { recursive: true });
    if (content === null) rmSync(file, { recursive: true });
    else writeFileSync(file, content);
  }
  prepare?.(folder);
  const build = [resolve("node_modules/next/dist/bin/next"), "build"];
  const { status, stdout, stderr } = spawnSync(process.execPath, build, { cwd: folder, encoding: "utf8" });
  if (status !== 0) throw new Error(`The build failed:\n${stdout}\n${stderr}`);
  recordOutput(`${stdout}\n${stderr}\n`);
  return moveOut(folder, resolve(".tmp", name));
}

/** Moves everything in `folder` to `target`, except Next.js's cache. */
function moveOut(folder: string, target: string): string {
  mkdirSync(join(folder, CACHE), { recursive: true });
  rmSync(target, { recursive: true, force: true });
  renameSync(folder, target);
  mkdirSync(join(folder, ".next"), { recursive: true });
  renameSync(join(target, CACHE), join(folder, CACHE));
  return target;
}
