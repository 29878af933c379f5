import { expect, test } from "../../e2e/fixtures";
import {
  button,
  expectSignedIn,
  hydrated,
  sessionCookies,
  signIn,
  signInButton,
  submit,
} from "../../e2e/support/steps";
import { Visitor } from "../../e2e/support/visitor";

test("a slow response does not undo a sign-out, even on an instance that never heard of it", {
  tag: "@slow",
}, async ({ page, context, launch, front }) => {
  let release = () => {};
  let held = () => {};
  const isHeld = new Promise((resolve) => (held = resolve));
  const site = await front({
    hold(request) {
      if (!request.url.includes("slow")) return;
      held();
      return new Promise((resolve) => (release = resolve));
    },
  });
  const [app, other] = await Promise.all([launch({ AUTH_URL: site.url }), launch({ AUTH_URL: site.url })]);
  site.targets.push(app.url);
  await signIn(page, site.url);
  await app.advance(9 * 3600);
  const slowTab = await context.newPage();
  const slow = slowTab.goto(`${site.url}/api/me?slow`);
  await isHeld;
  await submit(page, button(page, "Sign out"));
  release();
  await slow;
  expect(await sessionCookies(page)).toHaveLength(1);

  site.targets[0] = other.url;
  await page.goto(`${site.url}/dashboard`);
  await expect(signInButton(page)).toBeVisible();
  expect(await sessionCookies(page)).toEqual([]);
});

test("a copy of the cookie stops working at sign-out, even one from before a later grant", async ({
  app,
}) => {
  const visitor = new Visitor();
  await visitor.signIn(app.url, "admin");
  const copy = () => fetch(`${app.url}/api/me`, { headers: { cookie } });
  const cookie = visitor.cookies(app.url);
  expect((await copy()).status).toBe(200);
  await visitor.signIn(app.url, "admin", { scope: "jobs" });
  await visitor.send(`${app.url}/oauth/signout`, {});
  expect((await copy()).status).toBe(401);
});

test("a slow refresh for one account does not replace another that has signed in since", async ({
  app,
  hub,
}) => {
  hub.state.tokenSeconds = 600;
  const visitor = new Visitor();
  await visitor.signIn(app.url, "admin");
  await app.advance(700);
  const late = await fetch(`${app.url}/api/me`, { headers: { cookie: visitor.cookies(app.url) } });
  visitor.leaveHub();
  await visitor.signIn(app.url, "writer");
  visitor.receive(late);
  expect(visitor.cookies(app.url).match(/\.session/g)).toHaveLength(2);
  expect(await (await visitor.send(`${app.url}/api/me`)).json()).toMatchObject({ name: "Writer Wombat" });
  expect(visitor.cookies(app.url).match(/\.session/g)).toHaveLength(1);
});

test("a slow refresh does not take back a scope that was granted since", async ({ app, hub }) => {
  hub.state.tokenSeconds = 600;
  const visitor = new Visitor();
  await visitor.signIn(app.url, "admin");
  await app.advance(700);
  const late = await fetch(`${app.url}/api/me`, { headers: { cookie: visitor.cookies(app.url) } });
  await visitor.signIn(app.url, "admin", { scope: "jobs" });
  visitor.receive(late);
  expect((await (await visitor.send(`${app.url}/api/me`)).json()).scopes).toContain("jobs");
});

test("open tabs follow a change of account, and a sign-out", async ({
  page,
  context,
  app,
  hub,
  signInAs,
}) => {
  await signInAs("admin");
  await hydrated(page);
  const other = await context.newPage();
  await context.clearCookies({ domain: new URL(hub.url).hostname });
  await signIn(other, `${app.url}/signin`, "writer");
  await expectSignedIn(page, "Writer Wombat");
  await hydrated(page);
  await submit(other, button(other, "Sign out"));
  await expect(signInButton(page)).toBeVisible();
});

test("a tab that heard nothing of a change of account reloads when it navigates", async ({
  page,
  context,
  app,
  hub,
  signInAs,
}) => {
  await signInAs("admin");
  await hydrated(page);
  const visitor = new Visitor();
  await visitor.signIn(app.url, "writer");
  const [name, value] = visitor.cookies(app.url).split("=");
  await context.addCookies([{ name, value, url: app.url }]);
  await submit(page, page.getByRole("link", { name: "Organizations" }));
  expect(await page.content()).toContain(hub.state.accounts.writer.id);
  expect(await page.content()).not.toContain(hub.state.accounts.admin.id);
});

test("a slow sign-in does not replace a later one, and tabs that finish at once leave one cookie", async ({
  app,
}) => {
  const visitor = new Visitor();
  const callbacks = [];
  for (let tab = 0; tab < 4; tab++) callbacks.push(await visitor.authorize(app.url, "admin"));
  const headers = { cookie: visitor.cookies(app.url) };
  const late = await Promise.all(callbacks.map((url) => fetch(url, { headers, redirect: "manual" })));
  visitor.leaveHub();
  await visitor.signIn(app.url, "writer");
  for (const response of late) visitor.receive(response);
  expect(visitor.cookies(app.url).match(/\.session/g)).toHaveLength(2);
  expect(await (await visitor.send(`${app.url}/api/me`)).json()).toMatchObject({ name: "Writer Wombat" });
});
