// A link that waits for the user's answer holds for one session, one account and ten minutes.
import { Visitor } from "../../e2e/support/visitor";
import { expect, signedIn, signInAt, test } from "./options-app";
import { asGuest, errorOf, rowOf } from "./options-steps";

const QUESTION = "Connect these two accounts?";
const pageFor = async (visitor, app) =>
  (await visitor.send(`${app.url}/oauth/error?error=confirm_link`)).text();
const confirm = (visitor, app, account, { id }) => visitor.signIn(app.url, account, { link: id });

/** Returns a guest who is being asked whether to connect the writer's Hub account. */
async function asked(app, user) {
  const visitor = await asGuest(app, user);
  expect(errorOf(await visitor.signIn(app.url, "writer"))).toBe("confirm_link");
  expect(await pageFor(visitor, app)).toContain(QUESTION);
  return visitor;
}

test("the next user of a browser can neither see nor confirm the last one's pending link", async ({
  start,
  hub,
}) => {
  const app = await start({ ROWS: "1" });
  const visitor = await asked(app);
  await asGuest(app, { id: "next", email: "next@example.com" }, visitor);
  expect.soft(await pageFor(visitor, app)).not.toContain(QUESTION);
  expect(errorOf(await confirm(visitor, app, "writer", hub.state.accounts.writer))).toBe("confirm_link");
  // That attempt has put the question to the new user, whose own answer counts.
  await confirm(visitor, app, "writer", hub.state.accounts.writer);
  expect(await rowOf(await signedIn(app), app)).toBe("next");
});

test("a confirmed link is not made for another user who signs in before the callback", async ({
  start,
  hub,
}) => {
  const app = await start({ ROWS: "1" });
  const visitor = await asked(app);
  const callback = await visitor.authorize(app.url, "writer", { link: hub.state.accounts.writer.id });
  await asGuest(app, { id: "next", email: "next@example.com" }, visitor);
  expect(errorOf(await visitor.send(callback))).toBe("confirm_link");
  expect(await rowOf(await signedIn(app), app)).not.toBe("next");
});

test("a pending link cannot be confirmed after ten minutes", async ({ start, hub }) => {
  const app = await start({ ROWS: "1" });
  const visitor = await asked(app);
  await app.advance(11 * 60);
  expect(errorOf(await confirm(visitor, app, "writer", hub.state.accounts.writer))).toBe("confirm_link");
});

test("an answer about one account does not confirm another that a second tab has asked about since", async ({
  start,
  hub,
}) => {
  const app = await start({ ROWS: "1" });
  const visitor = await asked(app);
  visitor.leaveHub();
  await visitor.signIn(app.url, "outsider");
  expect(errorOf(await confirm(visitor, app, "outsider", hub.state.accounts.writer))).toBe("confirm_link");
});

test("the question cuts a long name short, so that its cookie stays small", async ({ start }) => {
  const app = await start({ ROWS: "1" });
  const visitor = await asked(app, { name: "n".repeat(500) });
  expect(await pageFor(visitor, app)).toContain(`here as ${"n".repeat(80)} (`);
});

test("nobody is asked to connect an account that the signIn callback turns away", async ({ start }) => {
  for (const [verdict, landing] of [
    [false, "error=AccessDenied"],
    ["/waitlist", "/waitlist"],
  ]) {
    const app = await start({ ROWS: "1", VERDICT: JSON.stringify(verdict) });
    const visitor = await asGuest(app);
    expect((await visitor.signIn(app.url, "writer")).headers.get("location")).toContain(landing);
  }
});

// feature: token-exchange start
test("an answer about a company account does not confirm a Hub account that has the same id", async ({
  start,
  hub,
}) => {
  const app = await start({ ROWS: "1" });
  const visitor = await asGuest(app, {}, new Visitor("company"));
  await visitor.signIn(app.url, "member");
  const [, id] = (await pageFor(visitor, app)).match(/name="link" value="(\w+)"/);
  hub.state.accounts.writer.id = id;
  const atHub = `${app.url}/oauth/signin/huggingface`;
  expect(errorOf(await signInAt(visitor, atHub, "writer", { link: id }))).toBe("confirm_link");
});
// feature: token-exchange end
