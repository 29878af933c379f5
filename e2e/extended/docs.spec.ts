import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "@playwright/test";
import { samples, sh, writeFiles } from "../support/folders";

const DOCS = [
  "README.md",
  ...readdirSync("docs")
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];

// Samples with a title are built into bare apps by existing-app.spec.ts.
test("code samples in the docs pass the type checker", () => {
  const code = DOCS.flatMap(samples)
    .filter(({ title }) => !title)
    .map((sample) => sample.code);
  expect(code.length).toBeGreaterThan(4);
  rmSync(".tmp/samples", { recursive: true, force: true });
  writeFiles(".tmp/samples", {
    ...Object.fromEntries(
      code.map((text, index) => [`${index}.tsx`, text.replace('"./fixtures"', '"@/e2e/fixtures"')]),
    ),
    "tsconfig.json": JSON.stringify({
      extends: "../../tsconfig.json",
      compilerOptions: { types: ["node", "next"] },
      include: ["*.tsx"],
      exclude: [],
    }),
  });
  expect(sh("npx tsc --project .tmp/samples", ".")).toBe("");
});

test("links in the docs lead to a file and a heading", () => {
  for (const doc of DOCS) {
    for (const [link, path, anchor] of readFileSync(doc, "utf8").matchAll(
      /\]\((?!https:)([^)#]*)#?([^)]*)\)/g,
    )) {
      const target = path ? join(dirname(doc), path) : doc;
      expect(existsSync(target), `${doc}: ${link}`).toBe(true);
      if (anchor)
        expect(readFileSync(target, "utf8"), `${doc}: ${link}`).toMatch(
          new RegExp(`^#+ ${anchor.replaceAll("-", "[ -]")}$`, "im"),
        );
    }
  }
});
