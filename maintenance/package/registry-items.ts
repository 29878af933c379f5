// The shadcn registry, which copies the library into an app. People's commands name its items, so the names stay.
import { existsSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { AUTH, IMPORT, PROVIDER, packagesFor, project, sourcesIn } from "./library";

function item(name: string, title: string, description: string, paths: string[], needs: object = {}): object {
  const dependencies = Object.entries(needs).map((entry) => entry.join("@"));
  const files = paths.map((path) => ({ path, type: "registry:file", target: path }));
  return { name, type: "registry:item", title, description, dependencies, files };
}

/** Returns a file and the files that it imports, however indirectly. It does not follow an import of a folder. */
function withImports(file: string): string[] {
  const files = new Set([file]);
  for (const path of files) {
    for (const [, , from = ""] of readFileSync(path, "utf8").matchAll(IMPORT)) {
      const target = posix.join(posix.dirname(path), `${from}.ts`);
      if (from.startsWith(".") && existsSync(target)) files.add(target);
    }
  }
  return [...files];
}

/** Returns what registry.json should hold for the files that are there now. */
export function registry(): object {
  const provider = sourcesIn(PROVIDER);
  const auth = sourcesIn(AUTH);
  // auth-exports.ts is part of the starter's own auth.ts.
  const oldPaths = sourcesIn("lib/session").filter((path) => !path.endsWith("/auth-exports.ts"));
  const session = [...auth, ...oldPaths, ...withImports("lib/config.ts")];
  const { redis: _optional, ...authPackages } = packagesFor(auth);
  return {
    $schema: "https://ui.shadcn.com/schema/registry.json",
    name: project.name,
    homepage: "https://github.com/OWNER/REPOSITORY",
    items: [
      item(
        "provider",
        "Hugging Face provider",
        "The Auth.js provider, with typed scopes, orgs and CIMD.",
        provider,
        packagesFor(provider),
      ),
      item("button", "Sign-in button", "A Sign in with Hugging Face button in four sizes, light and dark.", [
        "components/sign-in-button.tsx",
        "components/sign-in-button.module.css",
      ]),
      item(
        "auth",
        "createAuth",
        "Sign-in, token refresh and guards for Next.js 15.5 and 16. Install the provider too.",
        auth,
        authPackages,
      ),
      item(
        "session",
        "Session helpers of version 0.1",
        "The import paths of version 0.1, with what they forward to. Install the provider too.",
        session,
        packagesFor(session),
      ),
    ],
  };
}
