import { appendFileSync, existsSync, mkdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { AUTH, PROVIDER, packagesFor, project, sourcesIn } from "../../../scripts/package/library";
import { expect } from "../../fixtures";
import { clone, commands, sh, test, writeFiles } from "../../support/folders";

const GIT = "git -c user.name=Someone -c user.email=someone@example.com";
const COMMIT = `git add -A && ${GIT} commit -qm "Change"`;

test("an owner with no shared history, fewer demos and their own pages takes a newer library", ({
  folder,
}) => {
  const [owner, upstream] = [join(folder, "owner"), join(folder, "upstream")];
  const read = (path) => readFileSync(join(owner, path), "utf8");
  const hasExchange = existsSync("lib/exchange");
  const demos = ["repositories", "inference"].filter((name) => existsSync(`app/dashboard/${name}`));
  mkdirSync(owner);
  clone(owner);
  writeFiles(owner, { "lib/auth/dropped.ts": "export {};\n" });
  sh(`rm -rf .git && git init -q && ${COMMIT} && npm run -s remove -- template ${demos.join(" ")}`, owner);
  const owned = ["app/page.tsx", "auth.ts", ...(hasExchange ? ["lib/exchange/policy.ts"] : [])];
  for (const path of owned) appendFileSync(join(owner, path), "// The owner's line\n");
  sh(COMMIT, owner);

  sh(`git clone --quiet "${resolve(".")}" upstream`, folder);
  const fixed = ["lib/auth/index.ts", "lib/huggingface/version.ts", "sandbox/index.ts"];
  if (hasExchange) fixed.push("lib/exchange/index.ts");
  for (const path of [...fixed, ...owned]) appendFileSync(join(upstream, path), "// The fix\n");
  writeFiles(upstream, { "lib/auth/added.ts": "export {};\n" });
  sh(`${COMMIT} && ${GIT} tag -am "Release" v99.0.0`, upstream);

  const steps = commands(join(owner, "docs/updating.md"), "## Take a newer", "## If the library");
  const printed = sh(steps.replace("UPSTREAM-URL TAG", `"${upstream}" v99.0.0`), owner);
  expect(sh("git status --porcelain", owner).trimEnd().split("\n").sort()).toEqual(
    // Git sees the two files, which have the same text, as one that was renamed.
    [...fixed.map((path) => `M  ${path}`), "R  lib/auth/dropped.ts -> lib/auth/added.ts"].sort(),
  );
  for (const path of fixed) expect(read(path)).toBe(readFileSync(join(upstream, path), "utf8"));
  const { dependencies, devDependencies } = project;
  const needed = {
    ...packagesFor([PROVIDER, AUTH].flatMap(sourcesIn)),
    "oidc-provider": devDependencies["oidc-provider"],
    zod: dependencies.zod,
  };
  for (const [name, version] of Object.entries(needed)) {
    expect(printed).toContain(`"${name}": "${version}"`);
    expect(read("package.json")).toContain(`"${name}"`);
  }
  sh("npm run -s typecheck && npm run -s lint", owner);
});
