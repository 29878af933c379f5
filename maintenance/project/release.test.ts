import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";

const script = readFileSync(".github/workflows/release.yml", "utf8").split("run: |\n").at(-1);

test.skipIf(process.platform === "win32").each([
  ["v1.2.3", "view", 0, /^create v1.2.3 \S+tgz .*--prerelease=false\n$/],
  ["v1.2.3-beta.1", "view", 0, /^create .*--prerelease=true\n$/],
  ["v1.2.3-beta.1", "nothing", 0, /^upload .*\nedit \S+ --draft=false --prerelease=true\n$/],
  ["v1.2.3", "upload", 1, /^upload .*\n::error::.*immutable/],
])("the release of %s, where gh fails at %s", (tag, failing, status, calls) => {
  const gh = `gh() { shift; echo "$@"; [ "$1" != ${failing} ]; }`;
  const env = { ...process.env, GITHUB_REF_NAME: tag };
  expect(spawnSync("bash", ["-ec", `${gh}\n${script}`], { env, encoding: "utf8" })).toMatchObject({
    status,
    stdout: expect.stringMatching(calls),
  });
});
