import { cpSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { copyBuildCache, linkPackages, newFolder, writeFiles } from "./folders";
import { sh } from "./shell";
import { edit } from "./text";

const SOURCE =
  "app components lib public scripts/utf16-env.ts auth.ts instrumentation.ts proxy.ts next.config.ts postcss.config.mjs tsconfig.json package.json package-lock.json";

/** Builds a changed copy of the app, and returns its folder. `null` deletes a path. */
export function buildCopy(
  changes: Record<string, string | null>,
  prepare?: (folder: string) => void,
): string {
  const folder = newFolder();
  for (const path of SOURCE.split(" ")) cpSync(path, join(folder, path), { recursive: true });
  linkPackages(".", folder);
  for (const [path, content] of Object.entries(changes)) {
    if (content === null) rmSync(join(folder, path), { recursive: true });
    else writeFiles(folder, { [path]: content });
  }
  prepare?.(folder);
  // With cacheComponents, Turbopack can use nothing from the project's cache.
  if (readFileSync(join(folder, "next.config.ts"), "utf8").includes("cacheComponents"))
    hastenColdBuilds(folder);
  else copyBuildCache(folder);
  sh("npx next build", folder);
  return folder;
}

/** For an app whose builds cannot use a cache. Leaving out the cache, source maps and minifying halves their time. */
export function hastenColdBuilds(folder: string): void {
  const options =
    "turbopackSourceMaps: false, turbopackInputSourceMaps: false, turbopackMinify: false, turbopackFileSystemCacheForBuild: false,";
  const file = join(folder, "next.config.ts");
  if (readFileSync(file, "utf8").includes("experimental: {")) edit(file, "experimental: {", `$& ${options}`);
  else edit(file, /config(: NextConfig)? = \{/i, `$& experimental: { ${options} },`);
}
