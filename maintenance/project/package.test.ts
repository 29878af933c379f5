import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { APPS } from "../../sandbox/apps";
import { checkHub } from "../support/check-hub";
import { writeFiles } from "../support/folders";
import { pack } from "../support/generated-apps";
import { newShell, sh } from "../support/shell";
import { expect, test } from "./fixtures";

const { dependencies, version } = JSON.parse(readFileSync("package.json", "utf8"));

test("the package pins Auth.js, and its provider runs and is typed in Node.js without Next.js", async ({
  folder,
  hub,
}) => {
  writeFiles(folder, {
    "package.json": '{ "type": "module" }',
    "job.ts": `import { createConnection } from "next-huggingface-auth/connect";
import * as library from "next-huggingface-auth/provider";
const storage = { get: async () => undefined, swap: async () => true };
await createConnection({ provider: library.HuggingFace(), storage, userId: () => 1 }).status(1);
// @ts-expect-error An import that TypeScript cannot follow would make this "any".
const wrong: number = library.HuggingFace({ issuer: "${hub.url}", clientId: "an-app" }).id;
console.log(JSON.stringify([wrong, Object.keys(library)]));`,
  });
  // npm would otherwise install next, as a peer of next-auth.
  const peers = ["next-auth", "@auth/core"].map((name) => `${name}@${dependencies[name]}`).join(" ");
  sh(`npm install --legacy-peer-deps "${await pack()}" ${peers} typescript@5 @types/node@20`, folder);
  expect(
    ["next", "redis", "oidc-provider"].filter((name) => existsSync(join(folder, "node_modules", name))),
  ).toEqual([]);

  const manifest = join(folder, "node_modules/next-huggingface-auth/package.json");
  const installed = JSON.parse(readFileSync(manifest, "utf8"));
  expect(installed).toMatchObject({
    version,
    peerDependencies: {
      "next-auth": expect.stringMatching(/^\d/),
      "@auth/core": expect.stringMatching(/^\d/),
    },
    peerDependenciesMeta: { redis: { optional: true } },
  });
  expect(Object.keys(installed.dependencies)).toEqual([
    "jose",
    "lru-cache",
    "oauth4webapi",
    "@next/env",
    "zod",
  ]);

  const command = (args) => sh(`npx --no next-huggingface-auth ${args}`, folder);
  expect(command("sandbox --help")).toContain("Usage: npx --no next-huggingface-auth sandbox [--port N]");
  expect(() => command("sandbox")).toThrow("npm install --save-dev oidc-provider");
  writeFiles(folder, { ".env.local": `AUTH_HUGGINGFACE_ISSUER=${hub.url}` });
  expect(() => command("check-hub")).toThrow(`${hub.url}/settings/applications`);
  writeFiles(folder, { ".env": `AUTH_HUGGINGFACE_ID=${APPS.public.AUTH_HUGGINGFACE_ID}` });
  const check = await checkHub(["npx", "--no", "next-huggingface-auth", "check-hub", "--json"], {
    cwd: folder,
    env: newShell(),
  });
  expect(check.json).toMatchObject({ refreshes: true, grantsIndependent: true });
  expect(hub.seen("authorization_code")[0].params.redirect_uri).toContain("/api/auth/callback/");
  expect(() => command("sandpit")).toThrow(/no command "sandpit".*sandbox/s);

  sh("npx tsc --strict --skipLibCheck --module nodenext job.ts", folder);
  const names =
    "import('./lib/huggingface/index.ts').then((m) => console.log(JSON.stringify(Object.keys(m))))";
  expect(JSON.parse(sh("node job.js", folder))).toEqual([
    "huggingface",
    JSON.parse(sh(`node --import tsx --eval "${names}"`, ".")),
  ]);
});
