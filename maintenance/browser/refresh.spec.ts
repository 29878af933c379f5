import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "../../e2e/fixtures";
import { alert, expectSignedIn, gate, signInButton, status, submit } from "../../e2e/support/steps";
import { Visitor } from "../../e2e/support/visitor";

// This page shows orgs only if the Hub accepts the token.
const ORGS = "/dashboard/organizations";
const PAST_EXPIRY = 9 * 3600;

async function signedIn(app, account = "admin") {
  const visitor = new Visitor();
  await visitor.signIn(app.url, account);
  return visitor;
}

test("short tokens are renewed in the same request, expiry after expiry", async ({ app, hub }) => {
  // The app's clock is moved rather than waited for, so a busy machine cannot let a new token expire.
  hub.state.tokenSeconds = 60;
  const visitor = await signedIn(app);
  for (const round of [1, 2, 3]) {
    await app.advance(61);
    expect(await (await visitor.send(app.url + ORGS)).text()).toContain("Example Labs");
    expect(hub.seen("refresh_token")).toHaveLength(round);
  }
});

test("a 30-day token is left alone, then renewed early", async ({ app, hub }) => {
  hub.state.tokenSeconds = 30 * 86_400;
  const visitor = await signedIn(app);
  await app.advance(30 * 86_400 - 400);
  expect((await visitor.send(app.url + ORGS)).headers.getSetCookie()).toEqual([]);
  await app.advance(200);
  await expect.poll(async () => (await visitor.send(app.url + ORGS)).headers.getSetCookie()).toHaveLength(1);
  expect(hub.seen("refresh_token")).toHaveLength(1);
});

test("a route handler and a page each get the new token, and pass the cookie on", async ({
  page,
  app,
  hub,
  signInAs,
}) => {
  await signInAs("admin");
  await app.advance(PAST_EXPIRY);
  expect((await page.request.get(`${app.url}/api/me`)).status()).toBe(200);
  await app.advance(PAST_EXPIRY);
  await page.reload();
  // By now the server has forgotten both refreshes, so only the browser's cookie can carry on.
  await app.advance(3600);
  await page.reload();
  await expectSignedIn(page);
  expect(hub.seen("refresh_token")).toHaveLength(2);
  expect(new Set(hub.seen("/oauth/userinfo").map(({ headers }) => headers.authorization)).size).toBe(3);
});

for (const switches of [{ rotates: false }, { reuseEndsGrant: true }]) {
  test(`with ${JSON.stringify(switches)}, a session outlasts requests at once and an old cookie`, async ({
    app,
    hub,
  }) => {
    Object.assign(hub.state, switches);
    const visitor = await signedIn(app);
    for (let expiry = 0; expiry < 2; expiry++) {
      const cookie = visitor.cookies(app.url);
      await app.advance(PAST_EXPIRY);
      await Promise.all(Array.from({ length: 5 }, () => visitor.send(app.url + ORGS)));
      expect(await (await fetch(app.url + ORGS, { headers: { cookie } })).text()).toContain("Example Club");
    }
    expect(await (await visitor.send(app.url + ORGS)).text()).toContain("Example Club");
    expect(hub.seen("refresh_token")).toHaveLength(2);
  });
}

test("20 requests at expiry and a late one cause one refresh for each user, and nobody gets another's", async ({
  app,
  hub,
}) => {
  const users = [];
  for (const name of ["admin", "writer"])
    users.push({ name, cookie: (await signedIn(app, name)).cookies(app.url) });
  await app.advance(PAST_EXPIRY);
  hub.state.faults.push({ on: "refresh_token", after: sleep(400) });
  const view = async ({ name, cookie }) => {
    const response = await fetch(app.url + ORGS, { headers: { cookie }, redirect: "manual" });
    expect(await response.text()).toMatch(
      name === "admin" ? /Example Club/ : /^(?!.*Example Club).*Example Labs/s,
    );
  };
  await Promise.all(users.flatMap((user) => Array.from({ length: 20 }, () => view(user))));
  await app.advance(60);
  for (const user of users) await view(user);
  expect(hub.seen("refresh_token")).toHaveLength(2);
});

test("a cookie from several refreshes ago catches up", async ({ app, hub }) => {
  hub.state.tokenSeconds = 100;
  const visitor = await signedIn(app);
  const cookie = visitor.cookies(app.url);
  for (let round = 0; round < 3; round++) {
    await app.advance(101);
    await visitor.send(app.url);
  }
  expect(await (await fetch(app.url + ORGS, { headers: { cookie } })).text()).toContain("Example Labs");
  expect(hub.seen("refresh_token")).toHaveLength(3);
});

const OUTAGES = {
  "a 503": { status: 503 },
  "a cut connection": { drop: true },
  "a 429": { status: 429 },
};
for (const [outage, fault] of Object.entries(OUTAGES)) {
  test(`${outage} keeps the user signed in, says so, and recovers in five seconds`, async ({
    page,
    app,
    hub,
    signInAs,
  }) => {
    await signInAs("admin");
    await app.advance(PAST_EXPIRY);
    hub.state.faults.push(fault);
    await page.reload();
    await expectSignedIn(page);
    await expect(alert(page)).toContainText("The Hub is unreachable");

    hub.state.faults = [];
    await app.advance(4.5);
    await page.reload();
    await expect(alert(page)).toHaveCount(0);
    await expect(page.getByText("PRO", { exact: true })).toBeVisible();
  });
}

test("a refresh that outlasts its request and its lock is sent once, and is not lost", {
  tag: "@slow",
}, async ({ app, hub }) => {
  hub.state.reuseEndsGrant = true;
  const visitor = await signedIn(app);
  await app.advance(PAST_EXPIRY);
  const answer = gate();
  hub.state.faults.push({ on: "refresh_token", times: 1, after: answer.opened });
  for (let tries = 0; tries < 2; tries++) {
    expect(await (await visitor.send(app.url + ORGS)).text()).toContain("The Hub is unreachable");
    await app.advance(60);
  }
  answer.open();
  expect(await (await visitor.send(app.url + ORGS)).text()).toContain("Example Labs");
  expect(hub.seen("refresh_token")).toHaveLength(1);
});

for (const path of [ORGS, "/api/me", "/oauth/session"]) {
  test(`a user who leaves while ${path} is refreshing is still signed in an hour later`, async ({
    app,
    hub,
  }) => {
    hub.state.reuseEndsGrant = true;
    const visitor = await signedIn(app);
    await app.advance(PAST_EXPIRY);
    const [answer, leave] = [gate(), new AbortController()];
    hub.state.faults.push({ on: "refresh_token", times: 1, after: answer.opened });
    const headers = { cookie: visitor.cookies(app.url) };
    const left = fetch(app.url + path, { headers, signal: leave.signal }).catch(() => "left");
    await expect.poll(() => hub.seen("refresh_token")).toHaveLength(1);
    leave.abort();
    expect(await left).toBe("left");
    answer.open();
    // A response that is sent in full, and whose cookie nobody keeps, proves no more.
    expect((await fetch(app.url + path, { headers })).headers.has("set-cookie")).toBe(true);
    await app.advance(3600);
    expect((await visitor.send(app.url + path)).headers.has("set-cookie")).toBe(true);
    expect(await (await visitor.send(app.url + ORGS)).text()).toContain("Example Labs");
    expect(hub.seen("refresh_token")).toHaveLength(1);
  });
}

test("a token that is dead on arrival does not end the sign-in", async ({ app, hub }) => {
  const visitor = await signedIn(app);
  const body = { access_token: "brief", refresh_token: "next", expires_in: 0 };
  hub.state.faults.push({ on: "refresh_token", status: 200, body });
  await app.advance(PAST_EXPIRY);
  expect((await visitor.send(`${app.url}/api/me`)).status).toBe(503);
});

test("Retry-After is respected", async ({ hub, launch }) => {
  const app = await launch();
  const visitor = await signedIn(app);
  hub.state.faults.push({ on: "refresh_token", times: 1, status: 429, headers: { "retry-after": "30" } });
  for (const seconds of [PAST_EXPIRY, 10, 10]) {
    await app.advance(seconds);
    expect((await visitor.send(`${app.url}/api/me`)).status).toBe(503);
  }
  expect(hub.seen("refresh_token")).toHaveLength(1);
  await app.advance(11);
  expect((await visitor.send(`${app.url}/api/me`)).status).toBe(200);
});

for (const [when, seconds] of [
  ["before", 59],
  ["after", PAST_EXPIRY],
]) {
  test(`a revocation noticed ${when} expiry asks for sign-in, and returns to the same page`, async ({
    page,
    app,
    hub,
    signInAs,
  }) => {
    await signInAs("admin", { path: "/dashboard/organizations?q=labs" });
    await hub.revoke("admin");
    await app.advance(seconds);
    await page.reload();
    await expect(status(page)).toContainText("Your sign-in has ended");
    await expect(page.locator("[name=callbackUrl]").first()).toHaveValue("/dashboard/organizations?q=labs");
    expect(await (await page.request.get(`${app.url}/oauth/session`)).json()).toBeNull();
    expect((await page.request.get(`${app.url}/api/me`)).status()).toBe(401);
    const userId = hub.state.accounts.admin.id;
    expect(app.logged("refresh_failed")).toContainEqual({
      event: "refresh_failed",
      code: "invalid_grant",
      userId,
    });
  });
}

for (const [status, body, answer] of [
  [400, { error: "account_locked" }, 401],
  [403, { error: "access_denied" }, 401],
  [400, { error: "temporarily_unavailable" }, 503],
  [403, "<html>A firewall</html>", 503],
]) {
  test(`a refresh answered ${status} ${JSON.stringify(body)} ${answer === 401 ? "ends the session" : "is an outage"}`, async ({
    app,
    hub,
  }) => {
    const visitor = await signedIn(app);
    hub.state.faults.push({ on: "refresh_token", times: 1, status, body }, { status: 503 });
    // An outage after a refusal does not bring the session back.
    for (const seconds of [PAST_EXPIRY, 2 * 3600]) {
      await app.advance(seconds);
      expect((await visitor.open(`${app.url}/api/me`)).status).toBe(answer);
    }
  });
}

test("an outage keeps a user in for a day past the token's end, and recovery needs no sign-in", async ({
  app,
  hub,
}) => {
  const visitor = await signedIn(app);
  const state = async () => [
    (await visitor.send(`${app.url}/dashboard`)).headers.get("location")?.match(/reason=(\w+)/)[1],
    (await (await visitor.send(`${app.url}/oauth/session`)).json())?.user.name,
  ];
  hub.state.faults.push({ status: 503 });
  await app.advance(31 * 3600);
  expect(await state()).toEqual([undefined, "Admin Alpaca"]);
  await app.advance(2 * 3600);
  expect(await state()).toEqual(["hub_unreachable", undefined]);
  hub.state.faults = [];
  await app.advance(5);
  expect(await state()).toEqual([undefined, "Admin Alpaca"]);
});

test("a valid token does not wait for a slow refresh, which is sent once and collected much later", async ({
  app,
  hub,
}) => {
  const visitor = await signedIn(app);
  const slow = gate();
  hub.state.faults.push({ on: "refresh_token", after: slow.opened });
  for (const seconds of [8 * 3600 - 200, 6, 6]) {
    await app.advance(seconds);
    expect(await (await visitor.send(app.url + ORGS)).text()).toContain("Example Labs");
  }
  slow.open();
  // Another user's round trip gives the answer time to arrive.
  await signedIn(app, "writer");
  await app.advance(3 * 3600);
  expect(await (await visitor.send(app.url + ORGS)).text()).toContain("Example Labs");
  expect(hub.seen("refresh_token")).toHaveLength(1);
});

test("a link to the sign-in page causes no refresh", async ({ app, hub }) => {
  const visitor = await signedIn(app);
  await app.advance(3600);
  expect((await visitor.open(`${app.url}/signin?error=session_ended`)).url).toBe(`${app.url}/dashboard`);
  expect(hub.seen("refresh_token")).toEqual([]);
});

test("one stray 401 from the Hub stops neither a route handler nor a page", async ({ app, hub }) => {
  const visitor = await signedIn(app);
  for (const path of ["/api/me", ORGS]) {
    await app.advance(59);
    hub.state.faults.push({ on: "/oauth/userinfo", times: 1, status: 401 });
    const response = await visitor.open(app.url + path);
    expect([response.url, response.status]).toEqual([app.url + path, 200]);
  }
});

test("a token that the Hub ends early is refreshed without a sign-in", async ({ app, hub }) => {
  for (const [index, path] of ["/api/me", ORGS].entries()) {
    const visitor = await signedIn(app);
    await app.advance(59);
    const fault = { on: "/oauth/userinfo", status: 401 };
    hub.state.faults = [
      fault,
      {
        on: "refresh_token",
        get before() {
          fault.times = 0;
          return undefined;
        },
      },
    ];
    const response = await visitor.open(app.url + path);
    expect([response.url, response.status]).toEqual([app.url + path, 200]);
    expect(hub.seen("refresh_token")).toHaveLength(index + 1);
  }
});

test("a new handle, name and address reach the session at the next refresh", async ({ app, hub }) => {
  const visitor = await signedIn(app);
  const renamed = { handle: "renamed-alpaca", name: "Renamed Alpaca", email: "renamed@example.com" };
  Object.assign(hub.state.accounts.admin, renamed);
  await app.advance(PAST_EXPIRY);
  for (const _ of [1, 2]) await visitor.send(app.url);
  // With the Hub out, only the cookie can answer.
  hub.state.faults.push({ status: 503 });
  await app.advance(3600);
  const { user } = await (await visitor.send(`${app.url}/oauth/session`)).json();
  expect(user).toMatchObject({ ...renamed, emailVerified: true });
});

test("with no refresh token, the sign-in lasts as long as the token", async ({
  page,
  app,
  hub,
  signInAs,
}) => {
  Object.assign(hub.state, { refreshTokens: false, tokenSeconds: 600 });
  await signInAs("admin");
  await app.advance(500);
  await page.reload();
  await expectSignedIn(page);
  await app.advance(100);
  await page.reload();
  await expect(status(page)).toContainText("Your sign-in has ended");
  await submit(page, signInButton(page));
  await expectSignedIn(page);
});
