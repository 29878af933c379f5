import { afterAll, afterEach, expect, test, vi } from "vitest";
import { startFront } from "@/e2e/support/front";
import { hubFetch, hubJson } from "@/lib/huggingface/http";
import { fetchProfile } from "@/lib/huggingface/profile";
import { requestedWait } from "@/lib/huggingface/rate-limit";
import { parseTokens, refreshTokens } from "@/lib/huggingface/tokens";
import { startSandbox } from "@/sandbox";
import { APPS } from "@/sandbox/apps";

const hub = await startSandbox();
const client = {
  issuer: hub.url,
  clientId: APPS.registered.AUTH_HUGGINGFACE_ID,
  clientSecret: APPS.registered.AUTH_HUGGINGFACE_SECRET,
};
afterEach(() => {
  hub.reset();
  vi.useRealTimers();
});
afterAll(() => hub.stop());

test("a refresh keeps the scopes and refresh token that the answer leaves out", async () => {
  hub.state.faults.push({ status: 200, body: { access_token: "new" } });
  expect(await refreshTokens(client, { refreshToken: "old", scopes: ["jobs"] })).toMatchObject({
    accessToken: "new",
    refreshToken: "old",
    scopes: ["jobs"],
  });
});

test("a call times out, follows no redirect, and keeps the answer out of its error", async () => {
  hub.state.faults.push(
    { times: 1, before: new Promise(() => {}) },
    {
      times: 1,
      status: 302,
      headers: { location: "/.well-known/openid-configuration" },
      body: { error: "hf_oauth_echo" },
    },
  );
  await expect(hubJson(hub.url, { timeoutMs: 500 })).rejects.toMatchObject({
    code: "timeout",
    temporary: true,
  });
  const error = await hubJson(hub.url).catch((thrown) => thrown);
  expect(error.code).toBe("bad_response");
  expect(JSON.stringify([error, error.message, error.cause])).not.toContain("hf_oauth");
});

test("a redirect is followed when asked, and the token stays at its own origin", async () => {
  const [headers, path] = [{ authorization: "Bearer hf_oauth_own" }, "/.well-known/openid-configuration"];
  const seen = [];
  const other = await startFront({
    gate: (request, response) => seen.push(request.headers) && Boolean(response.end()),
  });
  const follow = (location, init) => {
    hub.state.faults = [{ on: "/moved", status: 307, headers: { location } }];
    return hubFetch(`${hub.url}/moved`, { headers, redirect: "follow", ...init });
  };
  expect([(await follow(path)).status, hub.seen(path)[0].headers]).toMatchObject([200, headers]);
  expect((await follow(other.url)).status).toBe(200);
  const form = { method: "POST", body: new URLSearchParams({ refresh_token: "hf_oauth_own" }) };
  expect((await follow(other.url, form)).status).toBe(307);
  expect([seen.length, JSON.stringify(seen).includes("hf_oauth")]).toEqual([1, false]);
  other.stop();
});

test("a spent limit holds back that caller alone, until it resets", async () => {
  vi.useFakeTimers({ toFake: ["Date"] });
  const call = (authorization) => hubFetch(hub.url, { headers: { authorization } });
  hub.state.faults.push({ times: 1, headers: { ratelimit: '"api";r=0;t=40' } });
  await call("a");
  await expect(call("a")).rejects.toMatchObject({ code: "rate_limited", retryAfter: 40 });
  expect((await call("b")).status).toBe(200);
  vi.advanceTimersByTime(40_000);
  expect((await call("a")).status).toBe(200);
  expect(hub.seen()).toHaveLength(3);
});

test.each([
  [{ ratelimit: '"api";r=0;t=55' }, 55],
  [{ ratelimit: '"pages";r=9;t=200, "api";r=0;t=7' }, 7],
  [{ ratelimit: '"api";r=10;t=55' }, undefined],
  [{ ratelimit: '"api";r=10;t=55', "retry-after": "3" }, 3],
  [{ "retry-after": "Thu, 01 Jan 1970 00:01:00 GMT" }, 60],
  [{ "retry-after": "999999" }, 3600],
  [{ "retry-after": "soon" }, undefined],
])("%j asks for a wait of %s", (headers, seconds) => {
  expect(requestedWait(new Headers(headers), 0)).toBe(seconds);
});

test("a wait that the token endpoint asks of one user does not hold back another", async () => {
  hub.state.faults.push({ times: 1, status: 503, headers: { "retry-after": "3600" } });
  const failure = (refreshToken) =>
    refreshTokens(client, { refreshToken, scopes: [] }).catch(({ code }) => code);
  expect([await failure("one"), await failure("one"), await failure("two")]).toEqual([
    "unreachable",
    "rate_limited",
    "invalid_grant",
  ]);
});

test("with no scope in the answer or the token, those asked for are assumed, and a role proves no grant", async () => {
  const tokens = parseTokens({ access_token: "opaque" }, ["openid", "jobs"]);
  expect(tokens).toMatchObject({ scopes: ["openid", "jobs"], scopesAssumed: true });
  hub.state.faults.push({ status: 200, body: { sub: "u", orgs: [{ sub: "o", roleInOrg: "admin" }] } });
  expect((await fetchProfile(hub.url, tokens)).orgs[0].grant).toBe("unknown");
});
