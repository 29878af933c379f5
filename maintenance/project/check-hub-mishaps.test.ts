// The check, when the person, the settings or the Hub do something else than it expects.
import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { Visitor } from "../../e2e/support/visitor";
import { LABS } from "../../sandbox/accounts";
import { listen } from "../../sandbox/server";
import { authorize, COMMAND } from "../support/check-hub";
import { expect, test } from "./fixtures";

test("a cancelled, forged or foreign answer spoils nothing, and another account ends the check", async ({
  hub,
  check,
}) => {
  const cancelled = await check({
    async open(url, count, { visitor }) {
      const callback = new URL(url).searchParams.get("redirect_uri");
      if (count === 1) expect((await fetch(`${callback}?code=x&state=guess`)).status).toBe(404);
      else await authorize(visitor, url, "admin", { cancel: "1" });
      return count > 1;
    },
  });
  expect(cancelled.json).toMatchObject({ rotates: true, grantsIndependent: null, reuseEndsGrant: null });
  expect(cancelled.stdout).toContain("Skipped. The Hub answered with access_denied");

  const foreign = await check({
    open(url) {
      const query = new URL(url).searchParams;
      return fetch(
        `${query.get("redirect_uri")}?code=x&iss=https://other.example&state=${query.get("state")}`,
      );
    },
  });
  expect(foreign).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("another server"),
    json: { refreshes: null },
  });

  hub.reset();
  const other = await check({
    open: (url, count) => count === 2 && authorize(new Visitor(), url, "writer").then(() => true),
  });
  expect(other).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("another account"),
    json: { grantsIndependent: null },
  });
});

for (const disconnects of [true, false]) {
  test(`on a terminal, a sign-in can be skipped, and the user ${disconnects ? "disconnects" : "forgets to disconnect"}`, async ({
    hub,
    check,
    skip,
  }) => {
    skip(process.platform !== "linux", "This uses util-linux's script as the terminal");
    const result = await check({
      command: ["script", "-qec", COMMAND.join(" "), "/dev/null"],
      async open(url, count, { type }) {
        const isSettings = url.endsWith("/connected-applications");
        if (isSettings && disconnects) await hub.revoke("admin");
        return (isSettings || count === 2) && [type("\n")];
      },
      read: (line, type) => line.includes("[y/N]") && type("y\n"),
    });
    expect(result.stdout).toContain("Skipped. The Hub did not send you back");
    expect([result.code, result.json]).toMatchObject([
      0,
      { disconnectEndsToken: disconnects || null, reuseEndsGrant: false, membershipsShowRoles: null },
    ]);
  });
}

test("a secret that is refused only at the refresh is named at once", async ({ hub, check }) => {
  hub.state.faults.push({ on: "refresh_token", status: 400, body: { error: "invalid_client" } });
  expect(await check()).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("Check AUTH_HUGGINGFACE_SECRET"),
  });
  expect(hub.seen("authorization_code")).toHaveLength(1);
});

test("what stops it from starting is named", async ({ hub, check }) => {
  const busy = await listen(0);
  for (const [settings, flags, message] of [
    [
      { AUTH_HUGGINGFACE_ID: "" },
      [],
      /settings\/applications.*callback URL http:..localhost:4300.oauth.callback.huggingface/s,
    ],
    [{ AUTH_HUGGINGFACE_ISSUER: "http://127.0.0.1:1" }, [], /could not be reached/],
    [{ AUTH_HUGGINGFACE_SECRET: "wrong" }, [], /first sign-in failed.*client id or secret/],
    [{}, ["--callback", "https://app.example/back"], /--callback must be an http URL on this machine/],
    [{}, ["--callback", `${busy.url}/back`], /Port \d+ is busy/],
  ]) {
    const result = await check({ settings, command: [...COMMAND, ...flags] });
    expect(result).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
  }
  busy.close();
  expect(hub.seen("authorization_code")).toHaveLength(1);
});

test("it works with a Hub that shares no code with the sandbox, refuses read-billing and ends all grants on reuse", async ({
  check,
}) => {
  let [issued, ended, sharesToken] = [0, false, false];
  const live = new Set();
  const server = createServer(async (request, response) => {
    const { pathname, searchParams: query } = new URL(request.url, url);
    const json = (body, status = 200) => response.writeHead(status).end(JSON.stringify(body));
    if (pathname === "/oauth/authorize") {
      const answer = query.get("scope").includes("billing") ? "error=invalid_scope" : "code=c";
      return response
        .writeHead(302, { location: `${query.get("redirect_uri")}?${answer}&state=${query.get("state")}` })
        .end();
    }
    if (pathname === "/oauth/userinfo")
      return json({ sub: "1", orgs: [null, { sub: LABS.id, "Example Labs": 1 }] });
    if (pathname !== "/oauth/token") return json({ issuer: url });
    const spent = new URLSearchParams(await text(request)).get("refresh_token");
    ended ||= Boolean(spent) && !live.delete(spent);
    if (ended) return json({ error: "invalid_grant", error_description: "admin-alpaca" }, 400);
    if (spent || !sharesToken || live.size === 0) live.add(`r${++issued}`);
    json({ access_token: "opaque", refresh_token: `r${issued}` });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${server.address().port}`;
  const result = await check({ settings: { AUTH_HUGGINGFACE_ISSUER: url } });
  [ended, sharesToken] = [live.clear(), true];
  const shared = await check({ settings: { AUTH_HUGGINGFACE_ISSUER: url } });
  server.close().closeAllConnections();
  expect(shared.json).toMatchObject({ rotates: true, grantsIndependent: false, reuseEndsGrant: true });
  expect(result.json).toMatchObject({
    refreshes: true,
    rotates: true,
    reuseEndsGrant: true,
    grantsIndependent: true,
    membershipsShowRoles: false,
    orgIdsGrants: false,
    billingProvesGrant: null,
  });
});
