// What the package and the registry are both made from: the library's files, and the packages that they import.
import { readdirSync, readFileSync } from "node:fs";

export const PROVIDER = "lib/huggingface";
export const AUTH = "lib/auth";

interface Project {
  name: string;
  version: string;
  license: string;
  engines: Record<string, string>;
  dependencies: Record<string, string>;
  devDependencies: Record<string, string>;
}

export const project: Project = JSON.parse(readFileSync("package.json", "utf8"));

/** Auth.js recognizes its own symbols and errors by identity, so an app must have one copy of each, at our version. */
export const AUTH_JS = ["@auth/core", "next-auth"];

/** Every Next.js app has these. Next.js itself supplies `server-only`. */
const FRAMEWORK = ["next", "react", "server-only"];

/** Matches the module's name in an import or a re-export, as its second group. */
export const IMPORT = /(\bfrom |\bimport |\bimport\((?:\/\*.*?\*\/ )?)"([^"]+)"/g;

/** Returns the TypeScript files in a folder and below it, in the same order on every system. */
export function sourcesIn(folder: string): string[] {
  return readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((path) => path.endsWith(".ts"))
    .map((path) => `${folder}/${path.replaceAll("\\", "/")}`)
    .sort();
}

/** Returns the packages that an app needs for these files, with our versions. Throws if package.json lacks one. */
export function packagesFor(files: string[]): Record<string, string> {
  const names = files
    .map((file) => readFileSync(file, "utf8").replace(/^\s*(\/\/|\/?\*).*/gm, ""))
    .flatMap((code) => [...code.matchAll(IMPORT)])
    .flatMap(([, , from = ""]) => from.match(/^(@[\w-]+\/)?\w[\w.-]*(?=\/|$)/)?.[0] ?? [])
    .filter((name) => !FRAMEWORK.includes(name));
  return Object.fromEntries(
    [...AUTH_JS, ...names].sort().map((name) => {
      const version = project.dependencies[name];
      if (!version) throw new Error(`The library imports ${name}. Add it to "dependencies" in package.json.`);
      return [name, version];
    }),
  );
}
