import { readFileSync, rmSync } from "node:fs";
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

test.each(["docs/api.md", "docs/existing-app.md"])(
  "the matcher in %s leaves out static files, and no page",
  async (doc) => {
    Object.assign(globalThis, await import("node:async_hooks"));
    const { unstable_doesMiddlewareMatch: matches } = await import("next/experimental/testing/server");
    const matcher = JSON.parse(readFileSync(doc, "utf8").match(/matcher: \[\s+(".*"),/)[1]);
    const paths = {
      "/ /dashboard /models/Llama-3.1 /users/jane.doe /admin/x.png /icons": true,
      "/images/logo.png /_next/image /manifest.webmanifest /manifest.json /sw.js /robots.txt /icon /api/me": false,
    };
    for (const [list, expected] of Object.entries(paths))
      for (const url of list.split(" ")) expect(matches({ config: { matcher }, url }), url).toBe(expected);
  },
);
