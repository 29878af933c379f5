// Builds the package from the library, the button and the commands, and prints the tarball's path.
import { execSync } from "node:child_process";
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { dirname, join, resolve } from "node:path";
import { LIBRARY_VERSION } from "../../lib/huggingface/version";
import { AUTH, AUTH_JS, IMPORT, PROVIDER, packagesFor, project, sourcesIn } from "./library";

// Next.js does not check what a package imports, so a Client Component that imports a guard is given this instead.
const FOR_BROWSERS =
  '// Guards run on the server only. Call them in a page or an action.\nmodule.exports = require("server-only");\n';

// The Edge runtime would otherwise count as a browser. CommonJS lets an import of any name get as far as the error.
const FOR_EDGE = `module.exports = { ...require("./${AUTH}/base/refuse-edge.js") };\n`;

// Node.js needs "next/server.js". Turbopack must not see that extension, or it gives a route handler the browser's
// next/navigation, and in Next.js 15.5 it cannot read an `imports` map. So bundlers get a copy of their own.
const FOR_BUNDLERS = `${AUTH}-for-bundlers`;

const BUTTON = "components/sign-in-button";

function manifest(): object {
  const { name, version, license, engines, devDependencies } = project;
  const packages = Object.entries(packagesFor([PROVIDER, AUTH].flatMap(sourcesIn)));
  const isPeer = ([name]: [string, string]): boolean => name === "redis" || AUTH_JS.includes(name);
  const entry = (path: string, conditions: object = {}): object => ({
    types: `./${path}.d.ts`,
    ...conditions,
    default: `./${path}.js`,
  });
  // createAuth needs Next.js 15.5, but the provider also runs on any 15, and without Next.js.
  const optional = { next: ">=15", react: ">=18", "oidc-provider": devDependencies["oidc-provider"] };
  return {
    name,
    version,
    description: "Sign in with Hugging Face for Next.js and Auth.js",
    license,
    type: "module",
    engines,
    bin: { [name]: "maintenance/package/bin.js" },
    exports: {
      ".": entry(`${AUTH}/index`, {
        "edge-light": "./edge.cjs",
        browser: "./browser.cjs",
        module: `./${FOR_BUNDLERS}/index.js`,
      }),
      "./provider": entry(`${PROVIDER}/index`),
      "./connect": entry(`${PROVIDER}/connect/index`),
      // Only bundlers know "module". Node.js cannot import CSS, so tests get the button without it.
      "./button": entry(BUTTON, { module: `./${BUTTON}.js`, node: `./${BUTTON}.unstyled.js` }),
      "./package.json": "./package.json",
    },
    // Only the commands import the last two.
    dependencies: {
      ...Object.fromEntries(packages.filter((item) => !isPeer(item))),
      "@next/env": devDependencies["@next/env"],
      zod: project.dependencies.zod,
    },
    peerDependencies: { ...Object.fromEntries(packages.filter(isPeer)), ...optional },
    peerDependenciesMeta: Object.fromEntries(
      ["redis", ...Object.keys(optional)].map((peer) => [peer, { optional: true }]),
    ),
  };
}

/** Node.js resolves only whole file names. TypeScript writes each import as the source has it, and Next.js has no map. */
function addExtensions(file: string): void {
  const code = readFileSync(file, "utf8").replace(IMPORT, (whole, before: string, from: string) => {
    if (/^next\/\w+$/.test(from) && !file.includes(join(FOR_BUNDLERS))) return `${before}"${from}.js"`;
    if (!from.startsWith(".")) return whole;
    const target = [`${from}.js`, `${from}/index.js`].find((path) => existsSync(join(dirname(file), path)));
    return target ? `${before}"${target}"` : whole;
  });
  writeFileSync(file, code);
}

/** Returns the guide's first section, with its links and the tarball's name made right for the package. */
function readme(): string {
  const guide = readFileSync("docs/existing-app.md", "utf8");
  const section = guide.split(/^## .*\n/m)[1] ?? "";
  const text = section
    .replace(/\]\((?!https:)(#?)/g, (_, anchor) => `](docs/${anchor && "existing-app.md#"}`)
    .replaceAll("-VERSION.tgz", `-${project.version}.tgz`);
  return `# ${project.name}\n\nSign in with Hugging Face, for Next.js and Auth.js.\n${text}`;
}

if (project.version !== LIBRARY_VERSION)
  throw new Error(
    `package.json says ${project.version}, but ${PROVIDER}/version.ts says ${LIBRARY_VERSION}.`,
  );

mkdirSync(".tmp", { recursive: true });
const stage = mkdtempSync(".tmp/package-");
try {
  execSync(`tsc --project maintenance/package/tsconfig.json --outDir ${stage}`, { stdio: "inherit" });
  const filter = (path: string): boolean => !path.endsWith(".d.ts");
  cpSync(join(stage, AUTH), join(stage, FOR_BUNDLERS), { recursive: true, filter });
  for (const path of readdirSync(stage, { recursive: true, encoding: "utf8" })) {
    if (/^(maintenance|sandbox|scripts).*\.d\.ts$/.test(path)) rmSync(join(stage, path));
    else if (/\.(js|ts)$/.test(path)) addExtensions(join(stage, path));
  }
  const button = readFileSync(join(stage, `${BUTTON}.js`), "utf8");
  writeFileSync(
    join(stage, `${BUTTON}.unstyled.js`),
    button.replace(/import styles .*/, "const styles = {};"),
  );

  writeFileSync(join(stage, "package.json"), `${JSON.stringify(manifest(), null, 2)}\n`);
  writeFileSync(join(stage, "browser.cjs"), FOR_BROWSERS);
  writeFileSync(join(stage, "edge.cjs"), FOR_EDGE);
  writeFileSync(join(stage, "README.md"), readme());
  for (const path of ["LICENSE", "SECURITY.md", "docs", `${BUTTON}.module.css`])
    cpSync(path, join(stage, path), { recursive: true });

  execSync("npm pack --loglevel=error --pack-destination ../..", { cwd: stage });
  console.log(resolve(`${project.name}-${project.version}.tgz`));
} finally {
  rmSync(stage, { recursive: true, force: true });
}
