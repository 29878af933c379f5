import { cpSync, existsSync } from "node:fs";
import { join } from "node:path";
import { CLUB, LABS } from "../../sandbox/accounts";
import { APPS } from "../../sandbox/apps";
import { expect } from "../fixtures";
import { samples, sh, test, writeFiles } from "../support/folders";
import { button, passHub, signInButton } from "../support/steps";

const GUIDE = samples("docs/existing-app.md");
const helpersBegin = GUIDE.findLastIndex(({ title }) => title === "auth.ts");
const SHADCN = "npx --yes shadcn@4.24.1";

/** What create-next-app makes, without its sample page. */
function bareApp(folder, next, root) {
  const compilerOptions = {
    target: "ES2017",
    lib: ["dom", "dom.iterable", "esnext"],
    strict: true,
    skipLibCheck: true,
    noEmit: true,
    module: "esnext",
    moduleResolution: "bundler",
    jsx: "preserve",
    paths: { "@/*": [`./${root}*`] },
  };
  writeFiles(folder, {
    "package.json": '{ "name": "bare", "private": true }',
    "tsconfig.json": JSON.stringify({
      compilerOptions,
      include: ["next-env.d.ts", "**/*.ts", "**/*.tsx"],
      exclude: ["node_modules"],
    }),
    "next.config.mjs": "export default {};",
    [`${root}app/layout.tsx`]:
      'export default function Layout({ children }: { children: React.ReactNode }) { return <html lang="en"><body><main>{children}</main></body></html>; }',
  });
  sh(`npm install next@${next} react@19 react-dom@19 typescript@5 @types/react@19 @types/node@20`, folder);
}

function install(folder, ...items) {
  sh(`${SHADCN} build --output "${join(folder, ".registry")}"`, ".");
  sh(`${SHADCN} add --yes ${items.map((item) => `./.registry/${item}.json`).join(" ")}`, folder);
  expect(existsSync(join(folder, "components.json"))).toBe(false);
}

function applyAndBuild(folder, root, snippets, edit = (code) => code) {
  writeFiles(folder, Object.fromEntries(snippets.map(({ title, code }) => [root + title, edit(code)])));
  sh("npx next build", folder);
}

const start = (launch, cwd, settings) =>
  launch(settings, { cwd, command: ["node_modules/next/dist/bin/next", "start", "--hostname", "127.0.0.1"] });

async function signIn(page, url, orgs) {
  await page.goto(url);
  await signInButton(page).click();
  await page.waitForURL(/interaction/);
  await passHub(page, "admin", orgs);
}

test("Next 15, src/, database sessions: an account from the stock provider is kept", async ({
  page,
  hub,
  folder,
  launch,
}) => {
  bareApp(folder, 15, "src/");
  install(folder, "provider", "button");
  // The row that the stock provider would have stored.
  writeFiles(folder, {
    "src/adapter.ts": `import type { Adapter } from "next-auth/adapters";
const user = { id: "1", name: "Existing user", email: "admin@example.com", emailVerified: null };
const unused = () => { throw new Error("The account was not recognized"); };
export const adapter: Adapter = {
  getUserByAccount: (a) => (a.provider === "huggingface" && a.providerAccountId === "${hub.state.accounts.admin.id}" ? user : null),
  createSession: (session) => ((globalThis as any).session = session),
  getSessionAndUser: (token) => ((globalThis as any).session?.sessionToken === token ? { user, session: (globalThis as any).session } : null),
  createUser: unused, getUser: unused, getUserByEmail: unused, updateUser: unused, linkAccount: unused, updateSession: unused, deleteSession: unused,
};`,
  });
  applyAndBuild(folder, "src/", GUIDE.slice(0, helpersBegin), (code) =>
    code.includes("NextAuth({")
      ? `import { adapter } from "./adapter";\n${code.replace("NextAuth({", "NextAuth({ adapter,")}`
      : code,
  );
  for (const settings of [APPS.registered, {}]) {
    const app = await start(launch, folder, settings);
    await page.context().clearCookies();
    await signIn(page, app.url);
    await expect(page.getByRole("heading")).toHaveText("Hello, Existing user");
  }
});

test("Next 16: the copied folder signs in beside another provider, and the session helpers work", async ({
  page,
  hub,
  folder,
  launch,
}) => {
  bareApp(folder, 16, "");
  cpSync("lib/huggingface", join(folder, "lib/huggingface"), { recursive: true });
  sh("npm install next-auth@5.0.0-beta.32", folder);
  install(folder, "button");
  applyAndBuild(folder, "", GUIDE.slice(0, helpersBegin));
  const plain = await start(launch, folder, {});
  await signIn(page, plain.url);
  await expect(page.getByRole("heading")).toHaveText("Hello, Admin Alpaca");
  expect(Object.keys(await (await fetch(`${plain.url}/api/auth/providers`)).json())).toEqual([
    "github",
    "huggingface",
  ]);
  await plain.stop();

  install(folder, "provider", "session");
  applyAndBuild(folder, "", GUIDE.slice(helpersBegin));
  const app = await start(launch, folder, { AUTH_SECRET: "a-pasted-secret-with-a-line-end\n" });
  const ask = async ({ id }) => {
    const response = await page.request.get(`${app.url}/api/orgs/${id}`);
    return [response.status(), await response.json()];
  };
  await page.context().clearCookies();
  expect(await ask(LABS)).toEqual([401, { error: "signed_out" }]);
  await signIn(page, `${app.url}/account`, ["Example Labs", "Example Club"]);
  await expect(page.getByRole("heading")).toHaveText("Account of admin-alpaca");
  expect([await ask(LABS), await ask(CLUB)]).toEqual([
    [200, { name: "Example Labs" }],
    [403, { error: "role_too_low" }],
  ]);
  const session = await (await page.request.get(`${app.url}/api/auth/session`)).text();
  expect(JSON.parse(session).user.id).toBe(hub.state.accounts.admin.id);
  expect(session).not.toContain("hf_oauth_");

  // /me is rewritten by the app's own proxy logic, and still gets the new token.
  await app.advance(9 * 3600);
  await page.goto(`${app.url}/me`);
  await expect(page.getByRole("heading")).toHaveText("Account of admin-alpaca");
  expect(hub.seen("refresh_token")).toHaveLength(1);
  await button(page, "Sign out").click();
  await expect(signInButton(page)).toBeVisible();
  expect(await ask(LABS)).toEqual([401, { error: "signed_out" }]);
});
