import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { expect, test } from "vitest";

/** Adds files to a copy of the library and the sandbox, and returns those of all the files that break one of `rules`. */
function refused(command, files, rules = "") {
  const folder = mkdtempSync(join(tmpdir(), "lint-"));
  for (const path of ["lib/auth", "lib/huggingface", "sandbox", "biome.json"])
    cpSync(path, join(folder, path), { recursive: true });
  for (const [path, code] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), code);
  }
  const biome = [resolve("node_modules/@biomejs/biome/bin/biome"), command, "--reporter=github"];
  const options = { cwd: folder, encoding: "utf8" };
  const { stdout } = spawnSync(process.execPath, [...biome, "--vcs-enabled=false"], options);
  rmSync(folder, { recursive: true });
  const error = RegExp(`^::error .*?(?:${rules}),file=.*?lint-\\w+.([^,]+)`, "gm");
  const paths = [...stdout.matchAll(error)].map(([, path]) => path);
  return [...new Set(paths)].sort();
}

test("the library may not import a later layer or the shell, nor the provider Next.js, and has no cycle or any", () => {
  const files = {
    "lib/auth/http/up.ts": 'export type { Session } from "../session/schema";',
    "lib/auth/session/top.ts": 'export { createAuth } from "../create-auth";',
    "lib/auth/out.ts": 'export { getConfig } from "../config";',
    "lib/huggingface/next.ts": 'export { cookies } from "next/headers";',
    "lib/huggingface/vault/next.ts": 'export { cookies } from "next/headers";',
    "lib/huggingface/connect/next.ts": 'export { cookies } from "next/headers";',
    "lib/huggingface/bundled.ts": 'export { createConnection } from "./connect/index";',
    "lib/huggingface/vault/out.ts": 'export { createAuth } from "../../auth";',
    "lib/auth/base/one.ts": 'import type { Two } from "./two";\nexport type One = Two[];',
    "lib/auth/base/two.ts": 'import type { One } from "./one";\nexport type Two = { one: One };',
  };
  expect(refused("lint", files, "noRestrictedImports|noImportCycles")).toEqual(Object.keys(files).sort());
  const loose = {
    "lib/auth/base/loose.ts": "export type Loose = any;",
    "sandbox/loose.ts": "export type Loose = any;",
  };
  expect(refused("lint", loose, "noExplicitAny")).toEqual(Object.keys(loose));
});

test("an app may import as apps do, but not the sandbox or the library's insides", () => {
  const ordinary = {
    "lib/data.ts": 'export { db } from "@/db";',
    "lib/billing/plans.ts": 'export { auth } from "@/auth";\nexport { cn } from "../utils";',
    "components/form.tsx": 'export { save } from "@/app/notes/actions";',
    "app/api/mail/route.ts":
      'export { Mail } from "@/components/mail";\nexport * from "@/lib/billing/plans";',
    "app/notes/actions.test.ts": 'export { LABS } from "@/sandbox/accounts";',
    "lib/connection.ts": 'export { createConnection } from "@/lib/huggingface/connect";',
    "lib/run.ts": 'export { Sandbox } from "@vercel/sandbox";',
    "scripts/seed.ts": 'export * from "@/lib/billing/plans";',
    "components/ui/chart.tsx": "export const Chart = () => <svg />;",
  };
  const forbidden = {
    "app/a/page.tsx": 'export { LABS } from "../../sandbox/accounts";',
    "app/page.tsx": 'export { LABS } from "@/sandbox/accounts";',
    "components/deep.tsx": 'export { seal } from "../lib/auth/base/seal";',
    "instrumentation.ts": 'export { startSandbox } from "./sandbox";',
    "lib/mine.ts": 'export { seal } from "@/lib/auth/base/seal";',
  };
  expect(refused("lint", { ...ordinary, ...forbidden })).toEqual(Object.keys(forbidden));
});

test("an owner's own format leaves the library and the sandbox alone", () => {
  const mine = { ...JSON.parse(readFileSync("biome.json", "utf8")), formatter: { indentStyle: "tab" } };
  const files = { "biome.json": JSON.stringify(mine), "app/page.tsx": "if (true) {\n  close();\n}\n" };
  expect(refused("format", files)).toEqual(Object.keys(files).sort());
});
