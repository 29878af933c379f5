// Each way of asking who is signed in, against each way that a session can have ended.

import { hkdfSync } from "node:crypto";
import { EncryptJWT } from "jose";
import { decode } from "next-auth/jwt";
import { allowErrors } from "../../e2e/fixtures";
import { TEST_SECRET } from "../../e2e/support/app";
import { Visitor } from "../../e2e/support/visitor";
import { startSandbox } from "../../sandbox";
import { LABS } from "../../sandbox/accounts";
import { APPS } from "../../sandbox/apps";
import { expect, signedIn, signInAt, test } from "./options-app";

// A client can send whatever the proxy does.
const FORGED = { "x-hf-auth-path": "/", "x-hf-auth-fault": "outage", "x-hf-auth-cookie-bytes": "-1" };

const get = (path) => async (url, cookie) => {
  const response = await fetch(url + path, { headers: { cookie, ...FORGED }, redirect: "manual" });
  return response.ok && /\[Writer Wombat\]|"name":"Writer Wombat"/.test(await response.text());
};

const WAYS = {
  "requireUser in a page": get("/ways/guard"),
  "auth() in a page": get("/ways/auth"),
  "auth() in a page outside the proxy": get("/api/unproxied"),
  "authorized in the proxy": get("/members"),
  "authorized in auth(handler)": get("/api/members"),
  "auth() inside withSession": get("/proxy/auth"),
  "requireUser inside withSession": get("/proxy/guard"),
  "the session route": get("/oauth/session"),
  "plain Auth.js's session route": get("/api/plain/session"),
  ...Object.fromEntries(
    ["guarded", "wrapped", "bare", "check", "oldGuard", "authConfig", "sessionOptions"].map((way) => [
      `the ${way} route`,
      get(`/api/ways/${way}`),
    ]),
  ),
  async "a Server Action"(url, cookie) {
    const body = new FormData();
    body.set((await (await fetch(`${url}/api/action`)).text()).match(/\$ACTION_ID_\w+/)[0], "");
    const headers = { cookie, origin: url, ...FORGED };
    const response = await fetch(`${url}/api/action`, { method: "POST", body, headers, redirect: "manual" });
    return response.headers.get("location").endsWith("who=writer");
  },
};

const DAY = 86_400;
async function signOut(app, visitors) {
  for (const visitor of visitors) await visitor.send(`${app.url}/oauth/signout`, {});
}

// `end` may return another instance to ask. `logs` is the reason in the session_ended line.
const ENDINGS = {
  "a sign-out": { end: ({ app, visitors }) => signOut(app, visitors), logs: "signed_out" },
  "a sign-out on another instance, 25 days ago": {
    settings: ({ redis }) => ({ REDIS_URL: redis.url, MAX_AGE: String(30 * DAY) }),
    tokenSeconds: 30 * DAY,
    async end({ app, visitors, another }) {
      await signOut(await another(), visitors);
      await app.advance(25 * DAY);
    },
    logs: "signed_out",
  },
  "a revocation on the Hub": {
    end: ({ hub }) => hub.revoke("writer"),
    after: 9 * 3600,
    logs: "refresh_refused",
  },
  "the end of maxAge": { settings: () => ({ MAX_AGE: "3600" }), after: 3700, logs: "cookie_expired" },
  "the jwt callback": { settings: () => ({ BAN_AFTER_MS: "600000" }), after: 700, logs: "jwt_callback" },
  "leaving the required org": {
    settings: () => ({ ORG: LABS.id }),
    end: ({ hub }) => void hub.state.accounts.writer.memberships.pop(),
    after: 59,
  },
  "a change of secret": {
    end: ({ another }) => another({ AUTH_SECRET: "another-secret-for-loopback-tests" }),
    logs: "cookie_unreadable",
  },
  // feature: token-exchange start
  "a company sign-in's eight hours": {
    provider: "company",
    tokenSeconds: 30 * DAY,
    after: 60 * DAY,
    logs: "token_expired",
  },
  // feature: token-exchange end
};

for (const [
  ending,
  { settings, tokenSeconds, provider = "huggingface", end, after = 0, logs },
] of Object.entries(ENDINGS)) {
  test(`after ${ending}, every way of asking says that nobody is signed in`, async ({
    start,
    hub,
    redis,
  }) => {
    allowErrors(/JWTSessionError/);
    if (tokenSeconds) hub.state.tokenSeconds = tokenSeconds;
    const own = settings?.({ redis });
    const app = await start(own);
    // Each way has a session of its own, so that none can rely on what another has found out.
    const visitors = Object.keys(WAYS).map(() => new Visitor());
    for (const visitor of visitors) await signInAt(visitor, `${app.url}/oauth/signin/${provider}`, "writer");
    const cookies = visitors.map((visitor) => visitor.cookies(app.url));
    const answers = async ({ url }) =>
      Object.fromEntries(
        await Promise.all(
          Object.entries(WAYS).map(async ([way, ask], index) => [way, await ask(url, cookies[index])]),
        ),
      );
    const all = (answer) => Object.fromEntries(Object.keys(WAYS).map((way) => [way, answer]));
    expect(await answers(app)).toEqual(all(true));

    const another = (more) => start({ ...own, AUTH_URL: app.url, ...more });
    const asked = (await end?.({ app, hub, visitors, another })) ?? app;
    await app.advance(after);
    expect(await answers(asked)).toEqual(all(false));
    await answers(asked);
    // There are more sessions than lines allowed in a minute.
    const userId = logs === "cookie_unreadable" ? undefined : hub.state.accounts.writer.id;
    if (logs)
      expect(asked.logged("session_ended").filter(({ reason }) => reason === logs)).toEqual(
        Array(10).fill({ event: "session_ended", reason: logs, userId }),
      );
  });
}

test("a secret list whose first entry is unset lets nobody in, not even with a cookie made with an empty key", async ({
  start,
}) => {
  allowErrors(/JWTSessionError/);
  const app = await start({ OLD: TEST_SECRET, NEW: "a-new-secret-for-loopback-tests" });
  const [name, token] = (await signedIn(app)).cookies(app.url).split("=");
  const salt = name.replace(/-\w{6}$/, "");
  const payload = await decode({ token, salt, secret: "a-new-secret-for-loopback-tests" });
  const key = new Uint8Array(hkdfSync("sha256", "", salt, `Auth.js Generated Encryption Key (${salt})`, 32));
  const forged = await new EncryptJWT(payload)
    .setProtectedHeader({ alg: "dir", enc: "A256GCM" })
    .encrypt(key);

  const broken = await start({ OLD: TEST_SECRET, AUTH_URL: app.url });
  for (const [way, ask] of Object.entries(WAYS))
    expect(await ask(broken.url, `${name}=${forged}`), way).toBe(false);
  expect(await (await fetch(`${broken.url}/signin`)).text()).toContain("secret[0] is not set");
});

test("another provider's hf claim never becomes a Hub session, and plain Auth.js asks the signIn callback", async ({
  start,
  hub,
}) => {
  const app = await start();
  const tokens = { accessToken: "a", scopes: [], issuedAt: Date.now(), expiresAt: Date.now() + 3_600_000 };
  const hf = { v: 2, sid: "s", order: 1, hub: { issuer: hub.url, userId: "victim", tokens } };
  const withCsrf = async (visitor, basePath) => (await visitor.send(`${app.url}${basePath}/csrf`)).json();
  for (const basePath of ["/oauth", "/api/plain"]) {
    const visitor = new Visitor();
    const user = JSON.stringify({ id: "guest", name: "Guest", hf });
    await visitor.send(`${app.url}${basePath}/callback/credentials`, {
      ...(await withCsrf(visitor, basePath)),
      user,
    });
    expect(await (await visitor.send(`${app.url}/api/ways/bare`)).text()).toBe("[Guest]");
    expect((await visitor.send(`${app.url}/api/ways/guarded`)).status).toBe(401);
  }

  const redirectUris = [`${app.url}/api/plain/callback/huggingface`];
  const otherHub = await startSandbox({ redirectUris });
  const plain = await start({ ...APPS.registered, AUTH_HUGGINGFACE_ISSUER: otherHub.url });
  for (const [account, status] of [
    ["writer", 200],
    ["sso", 401],
  ]) {
    const visitor = new Visitor();
    await visitor.signIn(
      plain.url,
      account,
      await (await visitor.send(`${plain.url}/api/plain/csrf`)).json(),
      "/api/plain",
    );
    expect((await visitor.send(`${plain.url}/api/ways/guarded`)).status).toBe(status);
  }
  otherHub.stop();
});
