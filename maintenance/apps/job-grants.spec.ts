// A sign-in with `offline`, which makes a grant for the vault. This vault only records what it is given.
import { Visitor } from "../../e2e/support/visitor";
import { expect, signedIn, signInAt, test } from "./options-app";
import { errorOf, seenBy } from "./options-steps";

const JOB = { offline: "1", scope: "contribute-repos", callbackUrl: "/dashboard?job" };
const grants = async (app) => (await seenBy(app)).grants;
const nameOf = async (visitor, app) => (await visitor.send(`${app.url}/api/ways/guarded`)).text();

test("a job is granted only the scopes that it names, on the consent screen, also after a restart", async ({
  start,
  hub,
}) => {
  const app = await start({ VAULT: "1" });
  const visitor = new Visitor();
  await visitor.signIn(app.url, "writer", { scope: "jobs" });
  await visitor.signIn(app.url, "writer", { ...JOB, keepScopes: "1" });
  expect(hub.seen("/oauth/authorize").at(-1).params.prompt).toBe("consent");
  const late = await visitor.authorize(app.url, "writer", JOB);
  await app.advance(20 * 60);
  await signInAt(visitor, late, "writer", null);
  const grant = { userId: hub.state.accounts.writer.id, scopes: ["contribute-repos", "openid"] };
  expect(await grants(app)).toEqual([grant, grant]);
});

test("a grant is not saved if another user has signed in by the time of its callback", async ({ start }) => {
  const app = await start({ VAULT: "1" });
  const visitor = await signedIn(app);
  const callback = await visitor.authorize(app.url, "writer", JOB);
  visitor.leaveHub();
  await visitor.signIn(app.url, "admin");
  expect([errorOf(await visitor.send(callback)), await grants(app)]).toEqual(["unknown_flow", []]);
  expect(await nameOf(visitor, app)).toBe("[Admin Alpaca]");
});

test("a grant that the vault cannot save is reported, and the user stays signed in", async ({ start }) => {
  const app = await start({ VAULT: "fails" });
  const visitor = await signedIn(app);
  expect(errorOf(await visitor.signIn(app.url, "writer", JOB))).toBe("offline_not_saved");
  await expect
    .poll(() => app.logged("signin_failed"))
    .toMatchObject([{ error: "offline_not_saved", detail: "The disk is full" }]);
  expect(await nameOf(visitor, app)).toBe("[Writer Wombat]");
});

test("a grant from another Hub account, or without a refresh token, is not saved", async ({ start, hub }) => {
  const app = await start({ VAULT: "1" });
  const visitor = await signedIn(app);
  hub.state.refreshTokens = false;
  expect(errorOf(await visitor.signIn(app.url, "writer", JOB))).toBe("offline_refused");
  hub.state.refreshTokens = true;
  visitor.leaveHub();
  expect(errorOf(await visitor.signIn(app.url, "admin", JOB))).toBe("wrong_account");
  expect(await grants(app)).toEqual([]);
});

test("a grant with the session's own refresh token is not saved, as the job would spend it", async ({
  start,
}) => {
  const app = await start({ VAULT: "1", ONE_REFRESH_TOKEN: "1" });
  const visitor = await signedIn(app);
  expect([errorOf(await visitor.signIn(app.url, "writer", JOB)), await grants(app)]).toEqual([
    "offline_refused",
    [],
  ]);
});

test("a job's callback that is opened in another browser is refused, and not restarted", async ({
  start,
}) => {
  const app = await start({ VAULT: "1" });
  const callback = await (await signedIn(app)).authorize(app.url, "writer", JOB);
  for (const visitor of [new Visitor(), await signedIn(app)])
    expect(errorOf(await visitor.send(callback))).toBe("unknown_flow");
  expect(await grants(app)).toEqual([]);
});

test("asking for a grant while signed out, or in an app without a vault, does not reach the Hub", async ({
  start,
}) => {
  const ask = async (visitor, app) => errorOf(await visitor.send(`${app.url}/oauth/signin/huggingface`, JOB));
  expect(await ask(new Visitor(), await start({ VAULT: "1" }))).toBe("SessionRequired");
  const app = await start();
  expect(await ask(await signedIn(app), app)).toBe("Configuration");
});

test("an offline field that says no makes no grant", async ({ start }) => {
  const app = await start({ VAULT: "1" });
  const visitor = await signedIn(app);
  for (const offline of ["0", "false", "Off", ""]) await visitor.signIn(app.url, "writer", { offline });
  expect(await grants(app)).toEqual([]);
});

test("a grant's callback that arrives twice, at once or in turn, saves it once and ends on its page", async ({
  start,
}) => {
  const app = await start({ VAULT: "1" });
  const visitor = await signedIn(app);
  const callback = await visitor.authorize(app.url, "writer", JOB);
  const ends = [
    ...(await Promise.all([1, 2].map(() => visitor.open(callback)))),
    await visitor.open(callback),
  ];
  expect(ends.map(({ url }) => url)).toEqual(Array(3).fill(app.url + JOB.callbackUrl));
  expect(await grants(app)).toHaveLength(1);
  expect(errorOf(await (await signedIn(app, "admin")).send(callback))).toBe("unknown_flow");
});
