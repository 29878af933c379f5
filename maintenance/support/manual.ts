// Reads the manual, so that tests run its samples and commands as they are written.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";

export const GUIDE = "docs/existing-app.md";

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

/** The whole files among a doc's samples, by name. */
export function filesIn(doc: string) {
  return Object.fromEntries(samples(doc).flatMap(({ title, code }) => (title ? [[title, code]] : [])));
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
