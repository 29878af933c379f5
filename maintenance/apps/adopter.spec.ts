// An app that follows the guide with pnpm and webpack. It has its own base path, other providers, callbacks and the
// manual's database.
import { encode } from "next-auth/jwt";
import { test as base, expect } from "../../e2e/fixtures";
import { TEST_SECRET } from "../../e2e/support/app";
import { freePort } from "../../e2e/support/server";
import { button, heading, hydrated, passHub, submit } from "../../e2e/support/steps";
import { Visitor } from "../../e2e/support/visitor";
import { startSandbox } from "../../sandbox";
import { CLUB, LABS } from "../../sandbox/accounts";
import { APPS } from "../../sandbox/apps";
import { ADOPTER_CONFIG, ADOPTER_FILES, ADOPTER_IMPORTS } from "../support/adopter-files";
import { newFolder, writeFiles } from "../support/folders";
import { bareApp, installPackage, PNPM } from "../support/generated-apps";
import { commands, samples } from "../support/manual";
import { atDatabase, lacksPostgres, startPostgres } from "../support/postgres";
import { sh } from "../support/shell";
import { replaced } from "../support/text";

base.skip(lacksPostgres(), "Postgres is not installed");
let folder = "";
let server = {};
base.beforeAll(async () => {
  base.setTimeout(900_000);
  folder = newFolder();
  server = await startPostgres();
  bareApp(folder, 16, "", `${PNPM} add`);
  await installPackage(folder, `${PNPM} add`);
  const guide = samples("docs/existing-app.md", "## A new app", "## 6.");
  const recipe = samples("docs/make-it-yours.md", "## Store users", "## Delete an");
  const files = Object.fromEntries(
    [...guide, ...recipe].map(({ title, code }) => [title.replace("api/auth", "auth"), code]),
  );
  files["auth.ts"] = ADOPTER_IMPORTS + replaced(files["auth.ts"], /providers: .*/, ADOPTER_CONFIG);
  writeFiles(folder, { ...files, ...ADOPTER_FILES });
  const storeUsers = commands("docs/make-it-yours.md", "## Store users", "## Delete an");
  sh(atDatabase(replaced(storeUsers, /npm install/g, `${PNPM} add`), server.template.url), folder);
  sh(`${PNPM} add redis@6 && npx next build --webpack`, folder);
});
base.afterAll(() => server.stop?.());

const test = base.extend({
  /** Starts the app with an empty database. A second sandbox is its other provider, and the Hub of its environment. */
  async start({ hub, launch, page }, use) {
    const port = await freePort();
    const decoy = await startSandbox({ redirectUris: ["http://localhost/auth/callback/other"] });
    const db = server.create();
    let started = 0;
    await use(async (settings = {}) => {
      const app = await launch(
        {
          DATABASE_URL: db.url,
          HUB_IN_CODE: hub.url,
          AUTH_HUGGINGFACE_ISSUER: decoy.url,
          AUTH_URL: ` "http://localhost:${port}" `,
          AUTH_OTHER_ISSUER: decoy.url,
          AUTH_OTHER_ID: APPS.registered.AUTH_HUGGINGFACE_ID,
          AUTH_OTHER_SECRET: APPS.registered.AUTH_HUGGINGFACE_SECRET,
          ...settings,
        },
        { cwd: folder, port: started++ === 0 ? port : undefined },
      );
      const seen = async () => (await page.request.get(`${app.url}/api/seen`)).json();
      async function press(name, account, orgs) {
        await page.goto(app.url);
        await hydrated(page);
        await page.getByRole("button", { name, exact: true }).click();
        if (!account) return;
        await page.waitForURL(/interaction/);
        await passHub(page, account, orgs);
      }
      return { app, decoy, seen, press };
    });
    decoy.stop();
  },
});

test("a Hub user is one row with the app's claims, through more scopes, a refresh and sign-out", async ({
  page,
  hub,
  start,
}) => {
  const { app, decoy, seen, press } = await start();
  await page.goto(`${app.url}/members`);
  await submit(page, button(page, "Sign in with Hugging Face"));
  await passHub(page, "admin", ["Example Labs"]);
  await expect(heading(page)).toHaveText("Welcome");
  await page.goto(`${app.url}/members`);
  await expect(heading(page)).toHaveText("Members");

  await press("plan pro");
  await expect(heading(page)).toHaveText("Server sees Admin Alpaca pro");
  await expect(page.getByText("Client sees Admin Alpaca")).toBeVisible();
  await button(page, "Client update").click();
  await expect(page.getByText("Client sees Admin Alpaca team")).toBeVisible();
  await press("scope jobs", "admin");
  await page.goto(`${app.url}/me`);
  await submit(page, button(page, "Grant access"));
  await passHub(page);
  await expect(heading(page)).toHaveText("Account of admin-alpaca");
  await press("plan pro");
  await expect(heading(page)).toHaveText("Server sees Admin Alpaca pro");

  await app.advance(9 * 3600);
  await page.goto(`${app.url}/me`);
  await expect(heading(page)).toHaveText("Account of admin-alpaca");
  expect([hub.seen("refresh_token").length, decoy.seen()]).toEqual([1, []]);
  const { session, users, accounts, notes } = await seen();
  expect(session).toMatchObject({
    plan: "pro",
    row: users[0].id,
    user: { id: users[0].id, scopes: expect.arrayContaining(["jobs", "read-repos"]) },
  });
  expect(session.token.exp - session.token.iat).toBe(20 * 3600);
  expect(accounts).toMatchObject([
    { providerAccountId: hub.state.accounts.admin.id, userId: users[0].id, id_token: null },
  ]);
  expect(JSON.stringify([session, accounts])).not.toContain("hf_oauth_");
  expect(notes.slice(0, 2)).toEqual(["signIn huggingface", "logged EventError"]);
  expect(app.logged("token_in_claims")).toHaveLength(1);
  const status = async ({ id }, headers) =>
    (await page.request.get(`${app.url}/api/orgs/${id}`, { headers })).status();
  expect([await status(LABS), await status(CLUB), await status({ id: "typo" })]).toEqual([200, 403, 404]);

  const cookie = (await page.context().cookies(app.url))
    .map(({ name, value }) => `${name}=${value}`)
    .join("; ");
  await button(page, "Sign out").click();
  await expect(heading(page)).toHaveText("Server sees nobody");
  expect((await seen()).notes.at(-1)).toBe("signOut");
  expect((await fetch(`${app.url}/api/orgs/${LABS.id}`, { headers: { cookie } })).status).toBe(401);
  expect(await (await fetch(`${app.url}/auth/session`, { headers: { cookie } })).json()).toBeNull();
});

test("someone from another provider connects Hugging Face and stays the same user, and a second Hub account does not", async ({
  page,
  hub,
  start,
}) => {
  const { app, seen, press } = await start();
  await press("other", "outsider");
  await expect(heading(page)).toHaveText("Welcome");
  const { id } = (await seen()).session.user;
  await page.goto(`${app.url}/account`);
  await expect(heading(page)).toHaveText("Connect Hugging Face");
  await page.context().clearCookies({ domain: "127.0.0.1" });
  await submit(page, button(page, "Sign in with Hugging Face"));
  await passHub(page, "admin");
  await submit(page, button(page, "Connect these accounts"));
  await expect(button(page, "Grant access")).toBeVisible();
  expect(await seen()).toMatchObject({
    session: { user: { id, handle: "admin-alpaca" } },
    users: [{ id }],
    accounts: [{ userId: id }, { userId: id }],
  });

  await page.context().clearCookies({ domain: new URL(hub.url).hostname });
  await press("huggingface", "writer");
  const { session, users } = await seen();
  expect([users.length, session.user.name, session.user.id === id]).toEqual([2, "Writer Wombat", false]);
});

test("Credentials and next-auth/react work, and a jwt callback can end the session", async ({
  page,
  start,
}) => {
  const { app, seen, press } = await start();
  await press("credentials wrong");
  await expect(page).toHaveURL(`${app.url}/?failed=CredentialsSignin`);
  expect((await seen()).notes).toEqual(["logged CredentialsSignin"]);
  await press("credentials right");
  await expect(heading(page)).toHaveText("Server sees Guest free");
  await press("plan banned");
  await expect(heading(page)).toHaveText("Server sees nobody");
  await press("Client in", "writer");
  await page.goto(app.url);
  await expect(page.getByText("Client sees Writer Wombat")).toBeVisible();
  await submit(page, button(page, "Client out"));
  await expect(heading(page)).toHaveText("Server sees nobody");
});

test("the signIn callback refuses or redirects, and failures are named and restarted as in the starter", async ({
  page,
  hub,
  start,
}) => {
  const { app, seen, press } = await start();
  for (const [account, title] of [
    ["member", "This app does not let your account in"],
    ["sso", "Waitlist"],
  ]) {
    await page.context().clearCookies();
    await press("huggingface", account);
    await expect(heading(page)).toHaveText(title);
  }
  expect(await seen()).toMatchObject({ session: null, users: [], notes: ["logged AccessDenied"] });

  await page.context().clearCookies();
  hub.state.faults.push({ on: "authorization_code", times: 1, status: 503 });
  await press("huggingface", "writer");
  await expect(heading(page)).toHaveText("The Hub is unreachable");
  const elsewhere = await new Visitor().open(`${app.url}/auth/signin/huggingface`, {}, "/oauth/authorize");
  await page.goto(elsewhere.headers.get("location"));
  await expect(heading(page)).toHaveText("Welcome");
});

test("auth(), authorized and the guards agree about an outage, a lost membership and expiry", async ({
  page,
  hub,
  start,
}) => {
  const { app, seen, press } = await start({ ORG_IN_CODE: LABS.id });
  await press("huggingface", "admin");
  const verdicts = async () => [
    Boolean((await seen()).session),
    (await page.request.get(`${app.url}/members`, { maxRedirects: 0 })).status(),
    (await page.request.get(`${app.url}/api/orgs/${LABS.id}`)).status(),
  ];
  const { memberships } = hub.state.accounts.admin;
  for (const [seconds, change, expected] of [
    [9 * 3600, () => {}, [true, 200, 200]],
    [59, () => hub.state.faults.push({ status: 503 }), [false, 307, 503]],
    [59, () => hub.state.faults.pop(), [true, 200, 200]],
    [59, () => (hub.state.accounts.admin.memberships = []), [false, 307, 403]],
    [21 * 3600, () => (hub.state.accounts.admin.memberships = memberships), [false, 307, 401]],
  ]) {
    change();
    await app.advance(seconds);
    expect(await verdicts()).toEqual(expected);
  }
});

test("with Auth.js's cookie name kept, current users stay signed in, and their session is extended", async ({
  page,
  start,
}) => {
  const name = "authjs.session-token";
  const { app, seen } = await start({ COOKIE_IN_CODE: JSON.stringify({ name }) });
  const value = await encode({
    token: { sub: "row", name: "Current User", plan: "pro" },
    secret: TEST_SECRET,
    salt: name,
  });
  await page.context().addCookies([{ name, value, url: app.url }]);
  for (const hours of [0, 15, 15]) {
    await app.advance(hours * 3600);
    await page.goto(app.url);
    await expect(heading(page)).toHaveText("Server sees Current User pro");
  }
  expect((await seen()).session.user.id).toBe("row");
  expect(
    (await page.context().cookies(app.url)).filter((cookie) => cookie.name.includes("session")),
  ).toMatchObject([{ name }]);
});

test("a Strict session cookie does not stop the Hub's callback", async ({ page, start }) => {
  const { app, press } = await start({ COOKIE_IN_CODE: JSON.stringify({ options: { sameSite: "strict" } }) });
  await press("huggingface", "admin");
  await page.goto(app.url);
  await expect(heading(page)).toHaveText("Server sees Admin Alpaca free");
  expect(await page.context().cookies(app.url)).toContainEqual(
    expect.objectContaining({ sameSite: "Strict" }),
  );
});

const asGuest = (visitor, { url }, id = "guest") =>
  visitor.send(`${url}/auth/callback/credentials`, { password: "right", id });
const userOf = async (visitor, { url }) => (await (await visitor.send(`${url}/auth/session`)).json())?.user;

test("another way in inherits neither someone else's Hub sign-in nor one that has ended", async ({
  hub,
  start,
}) => {
  const { app } = await start();
  const { app: withoutSub } = await start({ NO_SUB: "1" });
  const visitor = new Visitor();
  await visitor.signIn(app.url, "admin", {}, "/auth");
  const { id } = await userOf(visitor, app);
  await hub.revoke("admin");
  await app.advance(9 * 3600);
  await asGuest(visitor, app, id);
  expect(await userOf(visitor, app)).toEqual({ id, name: "Guest" });

  const shared = new Visitor();
  await shared.send(
    (await shared.authorize(app.url, "writer", {}, "/auth")).replace(app.url, withoutSub.url),
  );
  expect(await userOf(shared, withoutSub)).toMatchObject({ handle: "writer-wombat" });
  await asGuest(shared, withoutSub);
  expect(await userOf(shared, withoutSub)).toEqual({ name: "Guest" });
});

test("with Redis, a signed-out copy can neither be extended nor link an account on another instance", async ({
  start,
  redis,
}) => {
  const { app, seen } = await start({ REDIS_URL: redis.url });
  const { app: other } = await start({ REDIS_URL: redis.url });
  const copyOf = async (signIn) => {
    const [visitor, copy] = [new Visitor(), new Visitor()];
    copy.receive(await signIn(visitor));
    await visitor.send(`${other.url}/auth/signout`, {});
    return copy;
  };
  const thief = await copyOf((visitor) => visitor.signIn(app.url, "admin", {}, "/auth"));
  let screen = await thief.open(`${app.url}/auth/signin/other`, {});
  while (screen.url.includes("/interaction/")) screen = await thief.open(screen.url, { account: "outsider" });
  expect(new Set((await seen()).accounts.map(({ userId }) => userId)).size).toBe(2);

  const updater = await copyOf((visitor) => asGuest(visitor, app));
  const update = {
    method: "POST",
    headers: { cookie: updater.cookies(app.url) },
    body: '{"data":{"plan":"pro"}}',
  };
  expect(await (await fetch(`${app.url}/auth/session`, update)).json()).toBeNull();
  const { app: stamping } = await start({ REDIS_URL: redis.url, STAMP: "1" });
  expect(await userOf(await copyOf((visitor) => asGuest(visitor, app)), stamping)).toBeUndefined();

  const guest = await copyOf((visitor) => asGuest(visitor, app));
  await app.advance(3 * 3600);
  expect(await userOf(guest, app)).toBeUndefined();
});

test("a redirect by authorized leaves room for a refreshed cookie", async ({ hub, start }) => {
  const { app } = await start({ ORG_IN_CODE: LABS.id });
  const visitor = new Visitor();
  await visitor.signIn(app.url, "admin", {}, "/auth");
  hub.state.accounts.admin.memberships = [];
  await app.advance(9 * 3600);
  const { status, headers } = await visitor.send(
    `${app.url}/members?q=${encodeURIComponent("模".repeat(85))}`,
  );
  expect([status, headers.getSetCookie().length]).toEqual([307, 1]);
  expect(headers.get("location").length + headers.get("set-cookie").length).toBeLessThan(3300);
});

// This changes the shared app, so it comes last.
test("without the redis package, webpack builds the app and the log says what to install", async ({
  start,
  redis,
}) => {
  // pnpm keeps an optional peer for as long as its lockfile has it.
  sh(`npm pkg delete dependencies.redis && rm -r pnpm-lock.yaml node_modules && ${PNPM} install`, folder);
  expect(sh("ls node_modules/.pnpm", folder)).not.toMatch(/^redis@/m);
  sh("npx next build --webpack", folder);
  const { app } = await start({ REDIS_URL: redis.url });
  const visitor = new Visitor();
  await visitor.signIn(app.url, "admin", {}, "/auth");
  await visitor.send(`${app.url}/auth/signout`, {});
  await expect.poll(app.output).toContain("the redis package is not installed");
});
