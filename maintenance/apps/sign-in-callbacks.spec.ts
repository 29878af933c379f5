// What an app's callbacks, adapter and logger can decide during a sign-in, and what they are never given.

import { Visitor } from "../../e2e/support/visitor";
import { EXCHANGE_GRANT } from "../../sandbox/apps"; // feature: token-exchange
import { expect, signedIn, signInAt, test } from "./options-app";
import { asGuest, errorOf, otherProvider, seenBy } from "./options-steps";

const REFUSALS = {
  "a signIn callback that answers false": [{ VERDICT: "false" }, "error=AccessDenied"],
  "a signIn callback that redirects": [{ VERDICT: '"/waitlist"' }, "/waitlist"],
  "a jwt callback that answers null": [{ JWT: "null" }, "/dashboard"],
  "a jwt callback that throws": [{ JWT: "throws" }, "error=Configuration"],
};

for (const [refusal, [settings, landing]] of Object.entries(REFUSALS)) {
  test(`${refusal} leaves no session`, async ({ start }) => {
    const app = await start(settings);
    const visitor = new Visitor();
    expect((await visitor.signIn(app.url, "writer")).headers.get("location")).toContain(landing);
    expect(visitor.cookies(app.url)).not.toContain(".session");
  });

  // feature: token-exchange start
  test(`after ${refusal}, a company sign-in gets no Hub token, and is audited`, async ({ start, hub }) => {
    const app = await start(settings);
    await new Visitor("company").signIn(app.url, "writer");
    expect(hub.seen(EXCHANGE_GRANT)).toEqual([]);
    const outcome = settings.JWT === "throws" ? "Configuration" : "AccessDenied";
    await expect.poll(() => app.logged("token_exchange")).toMatchObject([{ outcome }]);
  });
  // feature: token-exchange end
}

test("no callback is given the refresh token, and the adapter no token at all", async ({ start }) => {
  const app = await start({ ROWS: "1", OWN_PROFILE: "Own Name" });
  await signedIn(app);
  const { profile, signIn, jwt, adapter } = (await seenBy(app)).fields;
  for (const fields of [profile, signIn, jwt]) expect(fields).toContain("scope");
  expect([...profile, ...signIn, ...jwt]).not.toContain("refresh_token");
  expect(adapter.filter((name) => name.endsWith("_token"))).toEqual([]);
});

test("the callbacks of an app without an adapter are not given the refresh token either", async ({
  start,
}) => {
  const app = await start();
  await signedIn(app);
  const { signIn, jwt } = (await seenBy(app)).fields;
  expect([...signIn, ...jwt]).not.toContain("refresh_token");
});

test("a very long name from the app's profile callback is cut short, as the cookie has to hold it", async ({
  start,
}) => {
  const app = await start({ OWN_PROFILE: "n".repeat(5000) });
  const visitor = await signedIn(app);
  expect((await (await visitor.send(`${app.url}/oauth/session`)).json()).user.name).toMatch(/^n{1,500}$/);
});

test("Auth.js's debug lines hold no tokens", async ({ start, otherHub }) => {
  const app = await start({ OPTIONS: JSON.stringify({ debug: true }), ...otherProvider(otherHub) });
  await signInAt(new Visitor(), `${app.url}/oauth/signin/other`, "writer");
  await expect.poll(app.output).toContain('"id_token":');
  // An ID token and a sealed cookie both begin with encoded JSON.
  expect(app.output()).not.toContain('"eyJ');
});

test("the app's logger learns why a provider's answer was refused, but not what it held", async ({
  start,
  otherHub,
}) => {
  const app = await start({ LOGGER: "1", ...otherProvider(otherHub) });
  const body = { error: "invalid_grant", access_token: "a-token-in-the-answer" };
  otherHub.state.faults.push({ on: "authorization_code", status: 400, body });
  await signInAt(new Visitor(), `${app.url}/oauth/signin/other`, "writer");
  const errors = (await seenBy(app)).errors.join();
  expect(errors).toContain("invalid_grant");
  expect(errors).not.toContain(body.access_token);
});

test("an error from a token endpoint reaches the log only if it is an OAuth code", async ({
  start,
  otherHub,
}) => {
  const app = await start(otherProvider(otherHub));
  otherHub.state.faults.push({ on: "authorization_code", status: 400, body: { error: "Any text at all" } });
  await signInAt(new Visitor(), `${app.url}/oauth/signin/other`, "writer");
  await expect.poll(() => app.logged("signin_failed")).toHaveLength(1);
  expect(app.output()).not.toContain("Any text at all");
});

test("a visitor is not told the name of an error that is the owner's to fix", async ({ start }) => {
  const app = await start({ ROWS: "fails" });
  const response = await new Visitor().signIn(app.url, "writer");
  expect(errorOf(response)).toBe("Configuration");
});

test("auth() in the signIn event gives whoever was signed in before, so a guest's data can be moved", async ({
  start,
}) => {
  const app = await start({ EVENTS: "1" });
  const visitor = await asGuest(app);
  await visitor.signIn(app.url, "writer");
  await expect
    .poll(() => app.output().match(/signed in after .*/g))
    .toEqual(["signed in after undefined", "signed in after Guest"]);
});
