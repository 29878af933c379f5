import { decode, encode } from "next-auth/jwt";
import { expect, test } from "../../e2e/fixtures";
import { TEST_SECRET } from "../../e2e/support/app";
import { button, expectSignedIn, sessionCookies, signIn, submit } from "../../e2e/support/steps";
import { Visitor } from "../../e2e/support/visitor";

test("a cookie in chunks is read, rewritten and removed whole", async ({ page, app, hub, signInAs }) => {
  hub.state.tokenBytes = 6000;
  await signInAs("admin");
  for (const [bytes, cookies] of [
    [1024, 1],
    [6000, 2],
  ]) {
    hub.state.tokenBytes = bytes;
    await app.advance(9 * 3600);
    await page.reload();
    await page.reload();
    await expectSignedIn(page);
    expect(await sessionCookies(page)).toHaveLength(cookies);
  }
  await submit(page, button(page, "Sign out"));
  expect(await sessionCookies(page)).toEqual([]);
});

test("damaged cookies mean signed out, and the next sign-in works", async ({ page, context, app }) => {
  const ours = `hf-auth.${new URL(app.url).port}.`;
  const names = [
    ...["session-token", "session-token.0", "session-token.7", "callback-url", "state"].map(
      (name) => `authjs.${name}`,
    ),
    ...["session", "session.0", "session-009000", "floor", "flow.1", "callbackUrl"].map(
      (name) => ours + name,
    ),
  ];
  await context.addCookies(
    names.map((name) => ({ name, value: name.startsWith(ours) ? "junk" : "junk%E0", url: app.url })),
  );
  expect((await page.request.get(`${app.url}/oauth/providers`)).status()).toBe(200);
  await signIn(page, `${app.url}/dashboard`);
  await expectSignedIn(page);
  expect((await sessionCookies(page)).filter((name) => name.startsWith(ours))).toHaveLength(1);
});

test("two apps on different ports of localhost do not sign each other out", async ({ app, launch }) => {
  const other = await launch({ AUTH_SECRET: "the-other-app-has-its-own-secret" });
  const visitor = new Visitor();
  for (const { url } of [app, other]) await visitor.signIn(url, "admin");
  const statuses = () =>
    Promise.all([app, other].map(async ({ url }) => (await visitor.send(`${url}/api/me`)).status));
  expect(await statuses()).toEqual([200, 200]);
  await visitor.send(`${other.url}/oauth/signout`, {});
  expect(await statuses()).toEqual([200, 401]);
});

test("a format 1 cookie is moved over, and its name counts for nothing else", async ({ app }) => {
  const OLD = "authjs.session-token";
  const cookieOf = async (account) => {
    const visitor = new Visitor();
    await visitor.signIn(app.url, account);
    return visitor.cookies(app.url);
  };
  const name = `hf-auth.${new URL(app.url).port}.session`;
  const [, value] = (await cookieOf("writer")).split("=");
  const current = await decode({ token: value, secret: TEST_SECRET, salt: name });
  const { issuer, userId, handle, tokens } = current.hf.hub;
  const underOldName = async (token) => `${OLD}=${await encode({ token, secret: TEST_SECRET, salt: OLD })}`;
  const format1 = await underOldName({
    ...current,
    hf: { v: 1, sid: "old", issuer, userId, handle, tokens },
  });
  const ask = (cookie, path = "/api/me") => fetch(app.url + path, { headers: { cookie } });
  const who = async (cookie) => (await (await ask(cookie)).json()).handle;

  for (const path of ["/api/me", "/dashboard"]) {
    const [removal, moved] = (await ask(format1, path)).headers
      .getSetCookie()
      .map((line) => line.split(";")[0]);
    expect([removal, moved.split("=")[0], await who(moved)]).toEqual([`${OLD}=`, name, "writer-wombat"]);
  }
  expect(await who(`${format1}; ${await cookieOf("admin")}`)).toBe("admin-alpaca");
  expect(await who(`${format1}; ${OLD}.0=planted; ${OLD}.1=planted`)).toBe("writer-wombat");
  expect(await who(await underOldName(current))).toBeUndefined();
  expect(await who(`${format1}; hf-auth.signed-out=old`)).toBeUndefined();
  expect(await who(`${format1}; ${name.replace("session", "floor")}=2000`)).toBeUndefined();
});

test("a cookie that was verified before is still refused once altered or expired", async ({ app }) => {
  const visitor = new Visitor();
  await visitor.signIn(app.url, "admin");
  const cookie = visitor.cookies(app.url);
  const statusWith = async (value) =>
    (await fetch(`${app.url}/api/me`, { headers: { cookie: value } })).status;
  expect(await statusWith(cookie)).toBe(200);
  expect(
    await statusWith(`${cookie.slice(0, 900)}${cookie[900] === "A" ? "B" : "A"}${cookie.slice(901)}`),
  ).toBe(401);
  await app.advance(91 * 86_400);
  expect(await statusWith(cookie)).toBe(401);
});

test("AUTH_SECRET can be rotated without signing anyone out", async ({ app, launch }) => {
  const AUTH_SECRET = "the-next-secret-for-loopback-tests";
  const [during, after] = await Promise.all([
    launch({ AUTH_SECRET, AUTH_SECRET_1: TEST_SECRET, AUTH_URL: app.url }),
    launch({ AUTH_SECRET, AUTH_URL: app.url }),
  ]);
  const visitor = new Visitor();
  await visitor.signIn(app.url, "admin");
  const statusOn = async ({ url }) => (await visitor.send(`${url}/api/me`)).status;
  expect([await statusOn(after), await statusOn(during)]).toEqual([401, 200]);
  await during.advance(9 * 3600);
  expect([await statusOn(during), await statusOn(after)]).toEqual([200, 200]);
});
