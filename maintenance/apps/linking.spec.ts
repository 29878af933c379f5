// With an adapter, which accounts become one user.
import { button, passHub, signIn, submit } from "../../e2e/support/steps";
import { Visitor } from "../../e2e/support/visitor";
import { expect, signedIn, signInAt, test } from "./options-app";
import { asGuest, errorOf, otherProvider, rowOf } from "./options-steps";

test.describe("with an adapter", () => {
  test("Connect asks first when the Hub's login may be someone else's, and links only that account", async ({
    start,
    page,
    hub,
  }) => {
    const app = await start({ ROWS: "1" });
    const alice = await rowOf(await signedIn(app, "admin"), app);
    const user = JSON.stringify({ id: alice, name: "Alice <b>", email: "admin@example.com" });
    await page.request.post(`${app.url}/oauth/callback/credentials`, { form: { user } });
    await signIn(page, `${app.url}/ways/guard`, "writer");
    await expect(page.getByRole("status")).toContainText(
      /Alice <b> \(admin@example.com\).*Writer Wombat \(writer-wombat\)/,
    );
    if (process.env.SCREENSHOTS)
      await page.screenshot({ path: `${process.env.SCREENSHOTS}/confirm-link.png` });

    // By the time she confirms, the Hub's login is a third account.
    await page.context().clearCookies({ domain: new URL(hub.url).hostname });
    await submit(page, button(page, "Connect these accounts"));
    await passHub(page, "outsider");
    await expect(page.getByRole("status")).toContainText("Outsider Otter");
    expect(await rowOf(await signedIn(app, "writer"), app)).not.toBe(alice);
    await submit(page, button(page, "Connect these accounts"));
    await expect(page).toHaveURL(`${app.url}/ways/guard`);
    expect(await rowOf(await signedIn(app, "outsider"), app)).toBe(alice);
  });

  // feature: token-exchange start
  test("an email that the Hub has not verified links no company account", async ({ start, hub }) => {
    const app = await start({ ROWS: "1" });
    const { id } = hub.state.accounts.outsider;
    const body = { sub: id, name: "Outsider Otter", email: "writer@example.com", email_verified: false };
    hub.state.faults.push({ on: "/oauth/userinfo", status: 200, body });
    const visitor = await signedIn(app, "outsider");
    const row = await rowOf(visitor, app);
    hub.state.faults = [];
    expect((await signInAt(visitor, `${app.url}/oauth/signin/company`, "writer")).url).toBe(
      `${app.url}/dashboard`,
    );
    expect([typeof row, (await rowOf(visitor, app)) === row]).toEqual(["string", false]);
  });
  // feature: token-exchange end
});

const WRITERS_EMAIL = { email: "writer@example.com" };
const atOther = (visitor, app) => signInAt(visitor, `${app.url}/oauth/signin/other`, "outsider");

/** Makes the Hub describe an account with these claims, and no others. */
function describeAs(hub, account, claims) {
  const { id, name } = hub.state.accounts[account];
  hub.state.faults = [{ on: "/oauth/userinfo", status: 200, body: { sub: id, name, ...claims } }];
}

test("a Hub account is linked without a question only if it has the user's email, verified", async ({
  start,
  hub,
}) => {
  const app = await start({ ROWS: "1" });
  for (const [user, claims] of [
    [WRITERS_EMAIL, { ...WRITERS_EMAIL, email_verified: false }],
    [WRITERS_EMAIL, { email: "another@example.com", email_verified: true }],
    [{ email: undefined }, { email_verified: true }],
  ]) {
    describeAs(hub, "writer", claims);
    const visitor = await asGuest(app, user);
    expect(errorOf(await visitor.signIn(app.url, "writer")), JSON.stringify(claims)).toBe("confirm_link");
  }
  hub.state.faults = [];
  await (await asGuest(app, WRITERS_EMAIL)).signIn(app.url, "writer");
  expect(await rowOf(await signedIn(app), app)).toBe("guest");
});

test("a second Hub account in the same browser is another user", async ({ start }) => {
  const app = await start({ ROWS: "1" });
  const visitor = await signedIn(app, "admin");
  const first = await rowOf(visitor, app);
  visitor.leaveHub();
  expect(errorOf(await visitor.signIn(app.url, "writer"))).toBeNull();
  expect([first, undefined]).not.toContain(await rowOf(visitor, app));
});

test("an email that the Hub has not verified does not keep its real owner out", async ({ start, hub }) => {
  const app = await start({ ROWS: "1" });
  describeAs(hub, "outsider", { ...WRITERS_EMAIL, email_verified: false });
  const outsider = await rowOf(await signedIn(app, "outsider"), app);
  hub.state.faults = [];
  expect([outsider, undefined]).not.toContain(await rowOf(await signedIn(app), app));
});

test("no account is linked while Redis cannot say whether the session was signed out", async ({
  start,
  redis,
  otherHub,
}) => {
  const app = await start({ ROWS: "1", REDIS_URL: redis.url, ...otherProvider(otherHub) });
  const visitor = await asGuest(app, WRITERS_EMAIL);
  await redis.stop();
  expect(errorOf(await visitor.signIn(app.url, "writer"))).toBe("store_unreachable");
  visitor.leaveHub();
  expect(errorOf(await atOther(visitor, app))).toBe("store_unreachable");
  expect(await rowOf(visitor, app)).toBe("guest");

  const stranger = new Visitor();
  await atOther(stranger, app);
  expect(["guest", undefined]).not.toContain(await rowOf(stranger, app));
  expect(await rowOf(await signedIn(app), app)).toBeUndefined();
});

test("a copy of a cookie that was signed out on another instance links no account", async ({
  start,
  redis,
  otherHub,
}) => {
  const settings = { ROWS: "1", REDIS_URL: redis.url, ...otherProvider(otherHub) };
  const app = await start(settings);
  const second = await start({ ...settings, AUTH_URL: app.url });
  const copy = await asGuest(app);
  const picker = await copy.open(`${app.url}/oauth/signin/other`, {});
  const headers = { cookie: copy.cookies(app.url) };
  await fetch(`${second.url}/oauth/signout`, { method: "POST", headers, redirect: "manual" });
  await signInAt(copy, picker.url, "outsider", { account: "outsider" });
  expect(["guest", undefined]).not.toContain(await rowOf(copy, app));
});

// feature: token-exchange start
test("a company account joins a Hub user only if it has the same email", async ({ start }) => {
  const app = await start({ ROWS: "1" });
  async function isOneUser(atHub, atCompany) {
    const visitor = await signedIn(app, atHub);
    const row = await rowOf(visitor, app);
    expect(errorOf(await signInAt(visitor, `${app.url}/oauth/signin/company`, atCompany))).toBeNull();
    return (await rowOf(visitor, app)) === row;
  }
  expect(await isOneUser("writer", "writer")).toBe(true);
  expect(await isOneUser("admin", "member")).toBe(false);
});

test("a company account that has a row of its own keeps it, whoever has the same email", async ({
  start,
  hub,
}) => {
  const app = await start({ ROWS: "1" });
  const visitor = new Visitor();
  const atCompany = () => signInAt(visitor, `${app.url}/oauth/signin/company`, "member");
  await atCompany();
  const own = await rowOf(visitor, app);
  hub.state.tokenSeconds = 100;
  await visitor.signIn(app.url, "admin");
  // The session takes the new email at its next refresh.
  hub.state.accounts.admin.email = "member@example.com";
  await app.advance(101);
  expect(await (await visitor.send(`${app.url}/oauth/session`)).json()).toMatchObject({
    user: { name: "Admin Alpaca", email: "member@example.com" },
  });
  expect([errorOf(await atCompany()), await rowOf(visitor, app)]).toEqual([null, own]);
});

test("a Hub user whose email is no longer verified is not joined by a company account", async ({
  start,
  hub,
}) => {
  const app = await start({ ROWS: "1" });
  await signedIn(app);
  describeAs(hub, "writer", { ...WRITERS_EMAIL, email_verified: false });
  const visitor = await signedIn(app);
  expect(errorOf(await signInAt(visitor, `${app.url}/oauth/signin/company`, "writer"))).toBe(
    "OAuthAccountNotLinked",
  );
});
// feature: token-exchange end
