// The routes of a connection.
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { explainConnectionError } from "@/lib/huggingface/connect";
import { returnPath } from "@/lib/huggingface/connect/urls";
import { LABS } from "@/sandbox/accounts";
import { APPS } from "@/sandbox/apps";
import { failed, logged, ORIGIN, setUp } from "./connection-setup";
import { ADMIN, expectToWork, hub } from "./vault-setup";

const asked = () => hub.seen("/oauth/authorize").at(-1).params;
const AS_PUBLIC = { clientId: APPS.public.AUTH_HUGGINGFACE_ID, clientSecret: undefined };
const AS_REGISTERED = {
  clientId: APPS.registered.AUTH_HUGGINGFACE_ID,
  clientSecret: APPS.registered.AUTH_HUGGINGFACE_SECRET,
};

test.each([
  [AS_REGISTERED, {}],
  [AS_PUBLIC, { sendsIss: true, omitsScope: true, opaqueTokens: true }],
])("it connects with PKCE, state, nonce and consent, and leaves no cookie (%#)", async (client, switches) => {
  Object.assign(hub.state, switches);
  const { connection, browser } = setUp({ client });
  const returnTo = "/a%20b?q=x%20y&z#top";
  expect(await browser.connect({ returnTo, orgIds: ` ${LABS.id.toUpperCase()} ` })).toBe(returnTo);
  const random = expect.stringMatching(/^[\w-]{43}$/);
  expect(asked()).toMatchObject({
    prompt: "consent",
    code_challenge: random,
    state: random,
    nonce: random,
    orgIds: LABS.id,
  });
  expect(await connection.status("ada")).toEqual({
    state: "active",
    scopes: ["openid", "profile"],
    hubId: ADMIN,
    handle: "admin-alpaca",
  });
  await expectToWork(await connection.get("ada"));
  expect([browser.cookies(ORIGIN), await connection.status("bob")]).toEqual([
    "",
    { state: "none", scopes: [] },
  ]);
});

test("someone who is not logged in starts nothing, and nor does another site", async () => {
  const { browser, storage } = setUp();
  await browser.connect();
  for (const action of ["connect", "disconnect"]) {
    for (const headers of [
      { "sec-fetch-site": "same-site" },
      { origin: "https://elsewhere.example" },
      { origin: "null" },
    ])
      expect((await browser.post(action, {}, headers)).status).toBe(403);
    expect((await browser.send(`${ORIGIN}/api/huggingface/${action}`)).status).toBe(404);
  }
  for (browser.user of [undefined, null, ""]) {
    for (const action of ["connect", "disconnect"])
      expect((await browser.post(action)).headers.get("location")).toBe(ORIGIN + failed("signed_out"));
  }
  expect([browser.cookies(ORIGIN), storage.rows.size]).toEqual(["", 1]);
});

test("a flow ends only for the user and the browser that began it", async () => {
  const { browser, storage } = setUp();
  for (const [user, code] of [
    ["bob", "user_changed"],
    [undefined, "signed_out"],
  ]) {
    browser.user = "ada";
    const callback = await browser.begin();
    expect(await setUp({ storage }).browser.finish(callback)).toBe(failed("expired", "/"));
    browser.user = user;
    expect(await browser.finish(callback)).toBe(failed(code));
  }
  expect([storage.rows.size, browser.cookies(ORIGIN), hub.seen("authorization_code")]).toEqual([0, "", []]);
});

const faulty = (fault) => () => void hub.state.faults.push({ on: "authorization_code", ...fault });
const changing = (name, value) => ({
  change: (url) => url.replace(RegExp(`${name}=[^&]+`), `${name}=${value}`),
});
test.each([
  ["cancelled", { answer: { cancel: "1" } }],
  ["scope_refused", { form: { scope: "webhooks" } }],
  ["invalid_request", { form: { scope: "<b>" } }],
  ["invalid_request", { form: { orgIds: "example-labs" } }],
  ["hub_refused", changing("nonce", "other")],
  ["hub_refused", changing("code_challenge", "a".repeat(43))],
  ["hub_refused", { tamper: (url) => url.replace(/state=[^&]+/, "$&x") }],
  ["hub_refused", { tamper: (url) => `${url}&iss=https://elsewhere.example` }],
  [
    "hub_refused",
    { tamper: faulty({ status: 200, body: { access_token: "hf_oauth_x", token_type: "bearer" } }) },
  ],
  ["hub_unreachable", { tamper: faulty({ status: 503 }) }],
  ["hub_unreachable", { tamper: faulty({ drop: true }) }],
  ["misconfigured", { tamper: faulty({ status: 400, body: { error: "invalid_client" } }) }],
  [
    "storage_failed",
    {
      tamper: (_, storage) =>
        void Object.assign(storage, { before: () => Promise.reject(new Error("Down")) }),
    },
  ],
])("%s keeps the earlier grant, and leaves no cookie (%#)", async (code, { form, tamper, ...options }) => {
  const { browser, storage } = setUp();
  await browser.connect();
  const before = new Map(storage.rows);
  const url = await browser.begin(form, options);
  expect(await browser.finish(tamper?.(url, storage) ?? url)).toBe(failed(code));
  expect([storage.rows, browser.cookies(ORIGIN)]).toEqual([before, ""]);
  expect(logged.map((line) => JSON.parse(line).code)).toEqual(code === "cancelled" ? [] : [code]);
  expect([explainConnectionError(code), explainConnectionError("toString")]).toEqual([
    expect.any(String),
    undefined,
  ]);
});

test("a posted scope adds to those held, and allowScopes bounds both the form and the Hub's URL", async () => {
  const { browser, connection, storage } = setUp({ allowScopes: ["write-repos", "jobs"] });
  await browser.connect({ scope: " Read-Repos,\n" });
  await browser.connect({ scope: "jobs" });
  expect(await browser.connect({ scope: "jobs manage-repos" })).toBe(failed("scope_not_allowed"));
  expect(asked().scope).toBe("openid profile read-repos jobs");
  expect(await browser.connect({}, changing("scope", "openid+manage-repos"))).toBe(
    failed("scope_not_allowed"),
  );
  expect((await connection.status("ada")).scopes.sort()).toEqual(["jobs", "openid", "profile", "read-repos"]);
  await setUp({ storage, allowScopes: [] }).browser.connect();
  expect(asked().scope).toBe("openid profile");
});

test("the provider's org wins over the form's, and only its members connect", async () => {
  const { browser, storage } = setUp({ client: { orgId: LABS.id } });
  expect(await browser.connect({ orgIds: "0".repeat(24) }, { account: "outsider" })).toBe(
    failed("not_member"),
  );
  expect([asked().orgIds, storage.rows.size]).toEqual([LABS.id, 0]);
  browser.leaveHub();
  expect(await browser.connect()).toBe("/settings");
});

test("two tabs both finish, a doubled callback uses its code once, and abandoned attempts do not pile up", async () => {
  hub.state.codeReuseEndsGrant = true;
  const { browser, connection } = setUp();
  const [first, second] = [
    await browser.begin({ returnTo: "/one" }),
    await browser.begin({ returnTo: "/two" }),
  ];
  expect(await browser.finish(second)).toBe("/two");
  expect(await Promise.all([browser.finish(first), browser.finish(first)])).toEqual(["/one", "/one"]);
  await expectToWork(await connection.get("ada"));
  for (let count = 0; count < 8; count++) await browser.post("connect");
  expect(browser.cookies(ORIGIN).split("; ")).toHaveLength(3);
});

test("a failure's code joins the query as it is spelt, and an earlier one goes", async () => {
  const { browser } = setUp({ home: "/home" });
  expect(await browser.connect({ returnTo: "/p?a=b%20c#x?y", scope: "?" })).toBe(
    "/p?a=b%20c&huggingface_error=invalid_request#x?y",
  );
  expect(await browser.connect({ returnTo: ORIGIN + failed("expired") })).toBe("/settings");
  for (const returnTo of [
    "https://elsewhere.example",
    "//elsewhere.example",
    "/.//elsewhere.example",
    "/api/huggingface/connect",
    "",
  ])
    expect((await browser.post("disconnect", { returnTo })).headers.get("location")).toBe(`${ORIGIN}/home`);
  const { headers } = await browser.post("connect", { returnTo: `/${"a".repeat(799)}` });
  expect([...headers].join().length).toBeLessThan(3000);
});

test("no returnTo leaves the origin", () => {
  const piece = fc.constantFrom(
    "/",
    "\\",
    ".",
    "..",
    "\t",
    "\n",
    "@",
    ":",
    "?",
    "#",
    "%2f",
    "blob:",
    "https:",
    ORIGIN,
    "e.example",
  );
  const stays = (pieces) => {
    const path = returnPath(pieces.join(""), ORIGIN, "/api/huggingface") ?? "/";
    return new URL(path, ORIGIN).origin === ORIGIN && new URL(ORIGIN + path).origin === ORIGIN;
  };
  fc.assert(fc.property(fc.array(piece, { maxLength: 7 }), stays), { seed: 1, numRuns: 5000 });
});

test("a form on another of the app's addresses, a missing secret and a document that the Hub cannot fetch are named", async () => {
  const headers = { "sec-fetch-site": "same-origin", origin: "https://preview.example" };
  const { headers: answer } = await setUp().browser.post("connect", {}, headers);
  expect(answer.get("location")).toBe(headers.origin + failed("misconfigured"));
  for (const options of [
    { secret: "short" },
    { client: { clientId: undefined, issuer: "https://hub.example" } },
  ])
    expect(await setUp(options).browser.connect()).toBe(failed("misconfigured"));
  expect(logged.join()).toMatch(/correct AUTH_URL.*under 16 characters.*cannot fetch a client document/);
});

test("wrong options, a route in the wrong place and bodies that are no form get a clear error", async () => {
  for (const name of ["provider", "storage", "userId", "basePath", "home"])
    expect(() => setUp({ [name]: "https://elsewhere.example" })).toThrow(`\`${name}\``);
  expect(() => setUp({ allowScopes: ["read-repo"] })).toThrow('Did you mean "read-repos"');
  await expect(setUp({ basePath: "hf/" }).browser.post("connect")).rejects.toThrow(
    "app/hf/[...action]/route.ts",
  );

  const { POST } = setUp({ userId: () => "ada" }).connection.handlers;
  const status = async (body) =>
    (await POST(new Request(`${ORIGIN}/api/huggingface/connect/`, { method: "POST", body }))).status;
  const multipart = new FormData();
  multipart.set("scope", "jobs");
  expect(await Promise.all([undefined, multipart, "{}", "a".repeat(70_000)].map(status))).toEqual([
    303, 303, 400, 413,
  ]);
  vi.stubEnv("__NEXT_ROUTER_BASEPATH", "/shop");
  expect(() => setUp()).toThrow("Next.js basePath is not supported");
});

test("the client document names the callback, and no cache keeps one that the request's host shaped", async () => {
  const request = new Request("http://localhost:1/", {
    headers: { "x-forwarded-host": "app.example", "x-forwarded-proto": "https" },
  });
  for (const [cimd, origin, cache] of [
    [{ origin: ORIGIN }, ORIGIN, "public, max-age=300"],
    [{}, "https://app.example", "no-store"],
  ]) {
    const response = await setUp({ client: { cimd }, basePath: "/hf" }).connection.cimd(request);
    expect([(await response.json()).redirect_uris, response.headers.get("cache-control")]).toEqual([
      [`${origin}/hf/callback/huggingface`],
      cache,
    ]);
  }
});
