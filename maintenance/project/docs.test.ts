import { rmSync } from "node:fs";
import { writeFiles } from "../support/folders";
import { brokenLinks, docsIn, samples } from "../support/manual";
import { sh } from "../support/shell";
// Samples with a title are built into apps, by samples.test.ts and by the tests in ../apps.
import { expect, test } from "./fixtures";

test("code samples in the docs pass the type checker", () => {
  const code = docsIn(".")
    .flatMap((doc) => samples(doc))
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
  expect(brokenLinks(".")).toEqual([]);
});

test("the project passes the type checker when an owner adds required fields to Auth.js's types", () => {
  writeFiles(".tmp/augmented", {
    "types.ts": `import type { DefaultSession } from "next-auth";
import "next-auth/jwt";
declare module "next-auth" {
  interface Session { plan: string; user: { id: string; role: string } & DefaultSession["user"] }
  interface User { role: string }
}
declare module "next-auth/jwt" { interface JWT { role: string } }`,
    "tsconfig.json": JSON.stringify({ extends: "../../tsconfig.json", files: ["types.ts"] }),
  });
  expect(sh("npx tsc --project .tmp/augmented --listFiles", ".")).toMatch(
    /lib\/auth\/session\/callbacks\.ts/,
  );
});
