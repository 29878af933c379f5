// JSON has no comments, so these files cannot carry marks. Their entries are removed by name.
import { existsSync, readFileSync } from "node:fs";

/** Returns the new text of each manifest that changes. An empty text means that nothing is left of it. */
export function editManifests(deleted: string[], packages: string[], scripts: string[]): Map<string, string> {
  const texts = new Map<string, string>();
  function edit<T extends object>(file: string, change: (json: T) => void): void {
    if (!existsSync(file) || deleted.includes(file)) return;
    const json: T = JSON.parse(readFileSync(file, "utf8"));
    const before = JSON.stringify(json);
    change(json);
    const isEmpty = Object.keys(json).every((key) => key === "$schema");
    if (JSON.stringify(json) !== before) texts.set(file, isEmpty ? "" : `${JSON.stringify(json, null, 2)}\n`);
  }

  edit<Record<string, Record<string, string> | undefined>>("package.json", (manifest) => {
    for (const name of packages) {
      delete manifest.dependencies?.[name];
      delete manifest.devDependencies?.[name];
    }
    const { scripts: lines = {} } = manifest;
    for (const name of scripts) {
      delete lines[name];
      for (const [other, line] of Object.entries(lines)) lines[other] = withoutCall(line, name);
    }
  });
  edit<{ functions?: Record<string, unknown> }>("vercel.json", (vercel) => {
    for (const path of deleted) delete vercel.functions?.[path];
    if (Object.keys(vercel.functions ?? {}).length === 0) delete vercel.functions;
  });
  edit<{ items: { files: { path: string }[] }[] }>("registry.json", ({ items }) => {
    for (const item of items) item.files = item.files.filter(({ path }) => !deleted.includes(path));
  });
  // This one is edited as text, because an owner may have put comments in it.
  const tsconfig = existsSync("tsconfig.json") ? readFileSync("tsconfig.json", "utf8") : "";
  if (deleted.includes("maintenance/tsconfig.json") && tsconfig.includes('"maintenance",'))
    texts.set("tsconfig.json", tsconfig.replace(/"maintenance",\s*/, ""));
  return texts;
}

/** Returns a script's line without its `&& npm run NAME --`. */
function withoutCall(line: string, name: string): string {
  return line
    .split(" && ")
    .filter((command) => command !== `npm run ${name} --`)
    .join(" && ");
}
