// docs/connect.md, followed from the tarball in what create-next-app makes. unit/connection.test.ts has the rare cases.
import { freePort } from "../../e2e/support/server";
import { button, passHub, submit } from "../../e2e/support/steps";
import { APPS } from "../../sandbox/apps";
import { newFolder, writeFiles } from "../support/folders";
import { createNextApp, guideBlock, installPackage } from "../support/generated-apps";
import { filesIn } from "../support/manual";
import { lacksPostgres, startPostgres } from "../support/postgres";
import { sh } from "../support/shell";
import { openSpaces, passHubIn, screenshot } from "../support/space";
import { OWN_LOGIN, TABLES } from "./connect-files";
import { test as base, expect } from "./fixtures";

const DOC = "docs/connect.md";
base.skip(lacksPostgres(), "Postgres is not installed");
let cwd = "";
let server = {};
base.beforeAll(async () => {
  base.setTimeout(900_000);
  cwd = await createNextApp(newFolder());
  await installPackage(cwd);
  sh("npm install pg @types/pg", cwd);
  writeFiles(cwd, { ...OWN_LOGIN, ...filesIn(DOC) });
  // No value from the build may reach the running app.
  sh("npm run build", cwd, { AUTH_URL: "http://localhost:1" });
  server = await startPostgres();
  server.template.sql(TABLES + guideBlock("## 1.", "sql", DOC));
});
base.afterAll(() => server.stop?.());

const test = base.extend({
  db: ({ hub: _ }, use) => use(server.create()),
  start: ({ launch, db }, use) =>
    use((settings, options) => launch({ DATABASE_URL: db.url, ...settings }, { cwd, ...options })),
});

const connectButton = (page) => button(page, "Connect Hugging Face");
const failure = (page) => page.locator("form").getByRole("alert");
const connected = (db) => db.sql('SELECT name FROM hub_connection LEFT JOIN users ON id::text = "hubUserId"');

async function logIn(page, url, name) {
  await page.goto(url);
  await page.getByLabel("Name").fill(name);
  await button(page, "Log in").click();
  await page.waitForURL(/settings/);
}

async function models(page, { url }) {
  const response = await page.request.get(`${url}/api/models`);
  return response.ok() ? (await response.json()).filter((model) => model.private).length : response.status();
}

for (const [mode, settings] of [
  ["CIMD", {}],
  ["a registered app and no AUTH_URL", { ...APPS.registered, AUTH_URL: "" }],
]) {
  test(`with ${mode}, a grant belongs to the app's user and not to the browser`, async ({
    page,
    browser,
    hub,
    db,
    start,
  }) => {
    const app = await start(settings);
    await logIn(page, app.url, "ada");
    await connectButton(page).focus();
    await screenshot(page, "connect-none");
    await Promise.all([page.waitForURL(/interaction/), page.keyboard.press("Enter")]);
    await passHub(page);
    await expect(page).toHaveURL(`${app.url}/settings`);
    await expect(page.getByText("Connected as admin-alpaca.")).toBeVisible();
    await screenshot(page, "connect-active");
    expect((await page.context().cookies()).filter(({ domain }) => domain === "localhost")).toMatchObject([
      { name: "login" },
    ]);
    expect(db.sql("SELECT value FROM hub_connection")).toMatch(/^c1\.[\w.-]+$/);

    await logIn(page, app.url, "bob");
    await expect(connectButton(page)).toBeVisible();
    expect(await models(page, app)).toBe(403);

    // The first user, in another browser and after the token has expired.
    await app.advance(9 * 3600);
    const other = await browser.newPage();
    await logIn(other, app.url, "ada");
    expect(await Promise.all([1, 2, 3].map(() => models(other, app)))).toEqual([2, 2, 2]);
    expect(hub.seen("refresh_token")).toHaveLength(1);
    await submit(other, button(other, "Disconnect"));
    await expect(connectButton(other)).toBeVisible();
    expect([await models(other, app), connected(db)]).toEqual([403, ""]);
    await other.close();
  });
}

test("Cancel, another login in a second tab, and Back each connect nobody, and say why", async ({
  page,
  db,
  start,
}) => {
  const app = await start();
  await logIn(page, app.url, "ada");
  await submit(page, connectButton(page));
  await submit(page, page.locator("button[value=admin]"));
  await submit(page, button(page, "Cancel"));
  await expect(page).toHaveURL(`${app.url}/settings?huggingface_error=cancelled`);
  await expect(failure(page)).toContainText("You cancelled");
  await screenshot(page, "connect-cancelled");

  await submit(page, connectButton(page));
  await logIn(await page.context().newPage(), app.url, "bob");
  const callback = page.waitForRequest(/\/callback\//);
  await passHub(page);
  await expect(failure(page)).toContainText("Someone else logged in");
  await page.goto((await callback).url());
  await expect(failure(page)).toContainText("That attempt is over");
  await page.goBack();
  await expect(connectButton(page)).toBeVisible();
  expect(connected(db)).toBe("");
});

test("another site's form disconnects nobody, a revoked grant can be renewed, and a deleted user leaves none", async ({
  page,
  hub,
  db,
  start,
  front,
}) => {
  const app = await start();
  await logIn(page, app.url, "ada");
  await submit(page, connectButton(page));
  await passHub(page);
  // Another port is the same site, so the browser sends the login's cookie.
  const form = `<form method="post" action="${app.url}/api/huggingface/disconnect"><button>Win</button></form>`;
  const sibling = await front({
    gate: (_, response) => Boolean(response.writeHead(200, { "content-type": "text/html" }).end(form)),
  });
  await page.goto(sibling.url);
  await submit(page, button(page, "Win"));
  await expect(page.getByText("cross_site")).toBeVisible();
  expect(connected(db)).toBe("ada");

  await hub.revoke("admin");
  expect(await models(page, app)).toBe(403);
  await page.goto(`${app.url}/settings`);
  await expect(page.getByText("The connection has ended.")).toBeVisible();
  await screenshot(page, "connect-ended");
  await submit(page, connectButton(page));
  await passHub(page);
  expect(await models(page, app)).toBe(2);

  await page.goto(app.url);
  await button(page, "Delete my account").click();
  await expect(page.getByText("Log in to connect")).toBeVisible();
  expect(db.sql("SELECT count(*) FROM hub_connection")).toBe("0");
});

test("a Space connects inside the Hub's frame, with its own app", async ({ page, hub, start }) => {
  const port = await freePort();
  const { AUTH_HUGGINGFACE_ID: OAUTH_CLIENT_ID, AUTH_HUGGINGFACE_SECRET: OAUTH_CLIENT_SECRET } =
    APPS.registered;
  const app = await start(
    { AUTH_URL: "", SPACE_HOST: `localhost:${port}`, OAUTH_CLIENT_ID, OAUTH_CLIENT_SECRET },
    { port },
  );
  const [frame] = await openSpaces(page, hub, app.url);
  await logIn(frame, app.url, "ada");
  await connectButton(frame).click();
  await passHubIn(frame);
  await expect(frame.getByText("Connected as admin-alpaca.")).toBeVisible();
  expect(hub.seen("/oauth/authorize")[0].params.client_id).toBe(OAUTH_CLIENT_ID);
  expect((await page.context().cookies()).filter(({ name }) => name.startsWith("hf-"))).toEqual([]);
});
