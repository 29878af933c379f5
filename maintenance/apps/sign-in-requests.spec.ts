// Requests to the sign-in routes that are too large, malformed, stale or meant for someone else.
import { Visitor } from "../../e2e/support/visitor";
import { expect, test } from "./options-app";
import { asGuest, errorOf, otherProvider, rowOf } from "./options-steps";

const begin = (app, form = {}, query = "") =>
  new Visitor().send(`${app.url}/oauth/signin/huggingface?${query}`, form);
const paramsOf = (response) => Object.fromEntries(new URL(response.headers.get("location")).searchParams);

test("signIn() asks for every scope field of a form", async ({ start }) => {
  const app = await start();
  const response = await new Visitor().send(`${app.url}/api/form`, "scope=jobs&scope=read-repos");
  expect(paramsOf(response).scope).toBe("openid profile email jobs read-repos");
});

test("the auth routes take a body of 64,000 bytes and no more, with or without a stated length", async ({
  start,
}) => {
  const app = await start();
  for (const route of [
    "signin/huggingface",
    "callback/huggingface",
    "callback/credentials",
    "signout",
    "session",
  ]) {
    for (const send of [(text) => text, (text) => new Blob([text]).stream()]) {
      const isRefused = async (bytes) => {
        const init = {
          method: "POST",
          body: send("a=".padEnd(bytes, "a")),
          duplex: "half",
          redirect: "manual",
        };
        return (await fetch(`${app.url}/oauth/${route}`, init)).status === 413;
      };
      expect([await isRefused(64_000), await isRefused(64_001)], route).toEqual([false, true]);
    }
  }
});

test("a malformed scope, too many scopes and overlong parameters are each refused", async ({ start }) => {
  const app = await start();
  const many = Array.from({ length: 60 }, (_, index) => `scope-${index}`).join(" ");
  expect(errorOf(await begin(app, { scope: "<jobs>" }))).toBe("bad_request");
  expect(errorOf(await begin(app, { scope: many }))).toBe("bad_request");
  expect(errorOf(await begin(app, {}, `login_hint=${"a".repeat(400)}`))).toBe("bad_request");
});

test("a request cannot choose the parameters that protect its sign-in", async ({ start }) => {
  const app = await start();
  const names =
    "client_id redirect_uri response_type response_mode state nonce code_challenge code_challenge_method";
  const query = [...names.split(" "), "login_hint"].map((name) => `${name}=chosen`).join("&");
  const sent = new URL((await begin(app, {}, query)).headers.get("location")).searchParams;
  expect([...sent].filter(([, value]) => value === "chosen")).toEqual([["login_hint", "chosen"]]);
});

test("a callback with a made-up state cannot put text in the log", async ({ start }) => {
  const app = await start();
  for (const query of ["error=server_error&error_description=Any+text", "error=Any+text"])
    await fetch(`${app.url}/oauth/callback/huggingface?state=made-up&${query}`, { redirect: "manual" });
  await expect
    .poll(() => app.logged("signin_failed").map(({ detail }) => detail))
    .toEqual(["server_error", undefined]);
});

test("an error code that names a property of every object gets the general text", async ({ start }) => {
  const app = await start();
  expect(await (await fetch(`${app.url}/signin?error=constructor`)).text()).toContain(
    "Sign-in did not finish",
  );
});

test("a failed sign-in does not pass on a destination on another site", async ({ start }) => {
  const app = await start();
  const form = { user: "null", callbackUrl: "https://elsewhere.example/" };
  const response = await new Visitor().send(`${app.url}/oauth/callback/credentials`, form);
  expect(paramsOf(response)).toMatchObject({ error: "CredentialsSignin", callbackUrl: "/dashboard" });
});

test("someone else's callback does not replace the session of a user from another provider", async ({
  start,
}) => {
  const app = await start();
  const callback = await new Visitor().authorize(app.url, "writer");
  const visitor = await asGuest(app);
  expect([errorOf(await visitor.send(callback)), await rowOf(visitor, app)]).toEqual([
    "began_elsewhere",
    "guest",
  ]);
});

test("a callback that is more than a day old is refused, and not restarted", async ({ start }) => {
  const app = await start();
  const visitor = new Visitor();
  const callback = await visitor.authorize(app.url, "writer");
  await app.advance(25 * 3600);
  expect(errorOf(await visitor.send(callback))).toBe("unknown_flow");
});

test("a sign-in whose cookie was cut short restarts, and its code is not redeemed", async ({
  start,
  hub,
}) => {
  const app = await start();
  const visitor = new Visitor();
  const callback = await visitor.authorize(app.url, "writer");
  const cookie = visitor.cookies(app.url).replace(/\.[^.]*$/, "");
  const response = await fetch(callback, { headers: { cookie }, redirect: "manual" });
  expect(response.headers.get("location")).toContain(`${hub.url}/oauth/authorize`);
  expect(hub.seen("authorization_code")).toEqual([]);
});

test("a callback that names another issuer is refused, and its code is not redeemed", async ({
  start,
  hub,
}) => {
  const app = await start();
  const visitor = new Visitor();
  const callback = await visitor.authorize(app.url, "writer");
  expect(errorOf(await visitor.send(`${callback}&iss=https://elsewhere.example`))).toBe("bad_response");
  expect(hub.seen("authorization_code")).toEqual([]);
});

test("over https, another provider's sign-in sets only cookies that a sibling subdomain cannot plant", async ({
  start,
  front,
  otherHub,
}) => {
  const site = await front({ tls: true });
  site.targets.push((await start({ AUTH_URL: site.url, ...otherProvider(otherHub) })).url);
  const visitor = new Visitor();
  await visitor.send(`${site.url}/oauth/signin/other`, {});
  await asGuest(site, {}, visitor);
  const names = visitor
    .cookies(site.url)
    .split("; ")
    .map((pair) => pair.split("=")[0]);
  expect(names.length).toBeGreaterThan(1);
  expect(names.filter((name) => !name.startsWith("__Host-"))).toEqual([]);
});

// feature: token-exchange start
test("an error from the company's discovery document is not remembered", async ({ start, hub }) => {
  const app = await start();
  hub.state.faults.push({ on: "/company/.well-known/openid-configuration", status: 503, times: 1 });
  const attempt = async () => errorOf(await new Visitor().send(`${app.url}/oauth/signin/company`, {}));
  expect(await attempt()).toBe("provider_failed");
  await app.advance(1);
  expect(await attempt()).toBeNull();
});

test("a company sign-in leaves no session if the Hub cannot say whose token it issued", async ({
  start,
  hub,
}) => {
  const app = await start();
  hub.state.faults.push({ on: "/oauth/userinfo", status: 503 }, { on: "/api/whoami-v2", status: 503 });
  const visitor = new Visitor("company");
  expect(errorOf(await visitor.signIn(app.url, "writer"))).toBe("hub_unreachable");
  expect(visitor.cookies(app.url)).not.toContain(".session");
});

test("the scopes of a company's token are not asked of the Hub as if the user had granted them", async ({
  start,
}) => {
  const app = await start();
  const visitor = new Visitor("company");
  await visitor.signIn(app.url, "writer");
  const response = await visitor.send(`${app.url}/oauth/signin/huggingface`, { keepScopes: "1" });
  expect(paramsOf(response).scope).toBe("openid profile email");
});
// feature: token-exchange end
