import { appendFileSync, existsSync, mkdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { AUTH, PROVIDER, packagesFor, project, sourcesIn } from "../package/library";
import { clone, writeFiles } from "../support/folders";
import { commands, docsIn } from "../support/manual";
import { COMMIT, GIT, sh } from "../support/shell";
import { expect, test } from "./fixtures";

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

/** Does what the manual says in words: puts the versions that `printed` lists into package.json. */
function matchPackages(printed, folder) {
  const manifest = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  for (const [, name, version] of printed.matchAll(/"(.+)": "(.+)"/g))
    manifest[name in manifest.devDependencies ? "devDependencies" : "dependencies"][name] = version;
  writeFiles(folder, { "package.json": `${JSON.stringify(manifest, null, 2)}\n` });
  sh("npm install", folder);
}

const UPGRADING = "docs/upgrading.md";
const FROM_0_4 = commands(UPGRADING, "## From 0.4", "## From 0.3");
for (const [version, commit, steps] of [
  ["0.4", "26745b2", [FROM_0_4]],
  ["0.3", "a7d9011", [commands(UPGRADING, "## From 0.3", "## From 0.2"), FROM_0_4]],
]) {
  test(`an app from version ${version} that follows the manual has working checks and commands`, ({
    folder,
    skip,
  }) => {
    skip(
      !process.env.REQUIRE_HISTORY && !sh("git rev-list HEAD", ".").includes(`\n${commit}`),
      "This repository's history lacks that release",
    );
    clone(folder);
    sh(`git checkout --quiet ${commit}`, folder);
    const update = commands("docs/updating.md", "## Take a newer", "## Finish");
    matchPackages(sh(update.replace("UPSTREAM-URL TAG", `"${resolve(".")}" HEAD`), folder), folder);
    sh([...steps, "npm run -s lint", "npm run -s typecheck"].join(" && "), folder);
    expect(sh("npm test -- e2e/app.spec.ts", folder)).toMatch(
      /Tests +\d+ passed.*✓[^\n]*signs out from the menu/s,
    );

    const manual = docsIn(".").map((doc) => readFileSync(doc, "utf8"));
    const named = [...manual.join("").matchAll(/npm run (?:-s )?([\w:-]+)/g)].map(([, name]) => name);
    expect(Object.keys(JSON.parse(sh("npm pkg get scripts", folder)))).toEqual(expect.arrayContaining(named));
    for (const name of ["check-hub", "doctor", "sandbox", "remove"])
      expect(sh(`npm run -s ${name} -- --help`, folder)).toContain(`Usage: npm run ${name}`);
  });
}
