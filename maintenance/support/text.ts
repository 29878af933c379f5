import { readFileSync, writeFileSync } from "node:fs";

/** Replaces text in a file. Throws if the text is not there, as the test would go on to prove nothing. */
export function edit(file: string, from: string | RegExp, to: string): void {
  writeFileSync(file, replaced(readFileSync(file, "utf8"), from, to));
}

/** Returns `text` with a replacement made. Throws if there is nothing to replace. */
export function replaced(text: string, from: string | RegExp, to: string): string {
  const after = text.replace(from, to);
  if (after === text) throw new Error(`There is no ${from} to replace in:\n${text}`);
  return after;
}
