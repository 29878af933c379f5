// Version 0.1's ways to sign in through plain NextAuth(): with `authConfig`, and with `sessionOptions`.

import { decode } from "next-auth/jwt";
import { allowErrors } from "../../e2e/fixtures";
import { TEST_SECRET } from "../../e2e/support/app";
import { Visitor } from "../../e2e/support/visitor";
import { APPS } from "../../sandbox/apps";
import { test as base, expect, signedIn } from "./options-app";
import { asGuest, errorOf, rowOf, seenBy } from "./options-steps";

const WAYS = { authConfig: "/api/config", sessionOptions: "/api/plain" };

const test = base.extend({
  /** Starts the app against the sandbox that knows plain Auth.js's callbacks. */
  async startPlain({ start, otherHub }, use) {
    await use((settings) =>
      start({ ...APPS.registered, AUTH_HUGGINGFACE_ISSUER: otherHub.url, ...settings }),
    );
  },
});

const csrfOf = async (visitor, app, basePath) => (await visitor.send(`${app.url}${basePath}/csrf`)).json();

async function signInPlainly(visitor, app, account, basePath = WAYS.authConfig) {
  visitor.leaveHub();
  return visitor.signIn(app.url, account, await csrfOf(visitor, app, basePath), basePath);
}

test.describe("with authConfig and an adapter", () => {
  test("a Hub account is linked if it has the user's email, and refused if the user would have to be asked", async ({
    startPlain,
  }) => {
    allowErrors(/AccessDenied/);
    const app = await startPlain({ ROWS: "1" });
    const visitor = await asGuest(app, { email: "writer@example.com" });
    expect(errorOf(await signInPlainly(visitor, app, "outsider"))).toBe("AccessDenied");
    expect(["guest", undefined]).not.toContain(await rowOf(await signedIn(app, "outsider"), app));
    expect(errorOf(await signInPlainly(visitor, app, "writer"))).toBeNull();
    expect(await rowOf(await signedIn(app), app)).toBe("guest");
  });

  test("the adapter is given no token", async ({ startPlain }) => {
    const app = await startPlain({ ROWS: "1" });
    await signInPlainly(new Visitor(), app, "writer");
    const { adapter } = (await seenBy(app)).fields;
    expect([adapter.includes("scope"), adapter.filter((name) => name.endsWith("_token"))]).toEqual([
      true,
      [],
    ]);
  });

  test("an email that the Hub has not verified links no account", async ({ startPlain, otherHub }) => {
    allowErrors(/AccessDenied/);
    const app = await startPlain({ ROWS: "1" });
    const email = "guest@example.com";
    const body = { sub: otherHub.state.accounts.outsider.id, email, email_verified: false };
    otherHub.state.faults.push({ on: "/oauth/userinfo", status: 200, body });
    expect(errorOf(await signInPlainly(await asGuest(app, { email }), app, "outsider"))).toBe("AccessDenied");
  });

  test("a second Hub account is not linked to the one that is signed in", async ({ startPlain }) => {
    allowErrors(/AccessDenied/);
    const app = await startPlain({ ROWS: "1" });
    const visitor = await signedIn(app, "admin");
    const row = await rowOf(visitor, app);
    expect(errorOf(await signInPlainly(visitor, app, "writer"))).toBe("AccessDenied");
    expect([row, undefined]).not.toContain(await rowOf(await signedIn(app), app));
  });

  test("a copy of a signed-out cookie links no account", async ({ startPlain }) => {
    allowErrors(/AccessDenied/);
    const app = await startPlain({ ROWS: "1" });
    const copy = await asGuest(app, { email: "writer@example.com" });
    const headers = { cookie: copy.cookies(app.url) };
    await fetch(`${app.url}/oauth/signout`, { method: "POST", headers, redirect: "manual" });
    expect(errorOf(await signInPlainly(copy, app, "writer"))).toBe("AccessDenied");
    expect(await rowOf(await signedIn(app), app)).not.toBe("guest");
  });
});

for (const [way, basePath] of Object.entries(WAYS)) {
  test.describe(`with ${way}`, () => {
    test("no callback is given the refresh token, and the browser no token at all", async ({
      startPlain,
    }) => {
      const app = await startPlain();
      const visitor = new Visitor();
      await signInPlainly(visitor, app, "writer", basePath);
      const { signIn, jwt } = (await seenBy(app)).fields;
      for (const fields of [signIn, jwt])
        expect([fields.includes("access_token"), fields.includes("refresh_token")]).toEqual([true, false]);
      const session = await (await visitor.send(`${app.url}${basePath}/session`)).text();
      expect(session).toContain("Writer Wombat");
      expect(session).not.toContain("hf_oauth_");
      // The cookie still has it.
      await app.advance(9 * 3600);
      expect((await visitor.send(`${app.url}/api/ways/guarded`)).status).toBe(200);
    });

    for (const [refusal, settings] of Object.entries({
      "a signIn callback that answers false": { VERDICT: "false" },
      "a signIn callback that redirects": { VERDICT: '"/waitlist"' },
      "a jwt callback that answers null": { JWT: "null" },
    })) {
      test(`${refusal} leaves no session`, async ({ startPlain }) => {
        allowErrors(/AccessDenied/);
        const app = await startPlain(settings);
        const visitor = new Visitor();
        await signInPlainly(visitor, app, "writer", basePath);
        expect(Object.keys((await seenBy(app)).fields)).toContain("signIn");
        expect(visitor.cookies(app.url)).not.toContain(".session");
      });
    }
  });
}

test("a sign-out through plain Auth.js ends copies of the cookie too", async ({ startPlain }) => {
  const app = await startPlain();
  const visitor = await signedIn(app);
  const headers = { cookie: visitor.cookies(app.url) };
  const copyStatus = async () => (await fetch(`${app.url}/api/ways/guarded`, { headers })).status;
  expect(await copyStatus()).toBe(200);
  await visitor.send(`${app.url}/api/plain/signout`, await csrfOf(visitor, app, WAYS.sessionOptions));
  expect(await copyStatus()).toBe(401);
});

test("plain Auth.js does not extend a cookie that another instance has signed out", async ({
  start,
  redis,
}) => {
  const app = await start({ REDIS_URL: redis.url });
  const second = await start({ REDIS_URL: redis.url, AUTH_URL: app.url });
  const visitor = await signedIn(app);
  const headers = { cookie: visitor.cookies(app.url) };
  await visitor.send(`${second.url}/oauth/signout`, {});
  expect(await (await fetch(`${app.url}/api/plain/session`, { headers })).json()).toBeNull();
});

test("tokens from one Hub are never sent to the other Hub that the guards use", async ({
  start,
  hub,
  otherHub,
}) => {
  const app = await start({ ...APPS.registered, PLAIN_ISSUER: otherHub.url });
  const visitor = new Visitor();
  await signInPlainly(visitor, app, "writer", WAYS.sessionOptions);
  await app.advance(9 * 3600);
  expect((await visitor.send(`${app.url}/api/ways/guarded`)).status).toBe(401);
  expect(hub.seen()).toEqual([]);
  await expect.poll(app.output).toContain(`Sign-in used ${otherHub.url}, and the guards ${hub.url}`);
});

test("a Hub token that the app's jwt wrapper copies stays out of the cookie", async ({ startPlain }) => {
  const app = await startPlain();
  const visitor = new Visitor();
  await visitor.send(`${app.url}/api/plain/callback/credentials`, {
    ...(await csrfOf(visitor, app, WAYS.sessionOptions)),
    user: JSON.stringify({ id: "guest", name: "Guest", picture: "hf_oauth_copied" }),
  });
  const [, salt, token] = visitor.cookies(app.url).match(/(\S+\.session)=([^;]+)/);
  const { name, picture } = await decode({ token, salt, secret: TEST_SECRET });
  expect([name, picture]).toEqual(["Guest", undefined]);
});

test("plain Auth.js cuts a very long name short too", async ({ startPlain }) => {
  const app = await startPlain({ OWN_PROFILE: "n".repeat(5000) });
  const visitor = new Visitor();
  await signInPlainly(visitor, app, "writer");
  expect((await (await visitor.send(`${app.url}/oauth/session`)).json()).user.name).toMatch(/^n{1,500}$/);
});
