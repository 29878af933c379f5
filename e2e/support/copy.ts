import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { recordOutput } from "./server-log";

const SOURCE =
  "app components lib public scripts/utf16-env.ts auth.ts instrumentation.ts proxy.ts next.config.ts postcss.config.mjs tsconfig.json";

/** Builds a copy of the app in .tmp, where it can use the project's packages. `null` deletes a path. */
export function buildCopy(name: string, changes: Record<string, string | null>): string {
  const folder = resolve(".tmp", name);
  rmSync(folder, { recursive: true, force: true });
  for (const path of SOURCE.split(" ")) cpSync(path, join(folder, path), { recursive: true });
  for (const [path, content] of Object.entries(changes)) {
    const file = join(folder, path);
    mkdirSync(dirname(file), { recursive: true });
    if (content === null) rmSync(file, { recursive: true });
    else writeFileSync(file, content);
  }
  const build = [resolve("node_modules/next/dist/bin/next"), "build"];
  const { status, stdout, stderr } = spawnSync(process.execPath, build, { cwd: folder, encoding: "utf8" });
  if (status !== 0) throw new Error(`The build failed:\n${stdout}\n${stderr}`);
  recordOutput(`${stdout}\n${stderr}\n`);
  return folder;
}
