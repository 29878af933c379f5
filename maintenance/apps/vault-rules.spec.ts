// Which grants get into the vault, and for how long they count.

import { allowErrors } from "../../e2e/fixtures";
import { inspect } from "../../e2e/support/inspect";
import { alert, button, passHub, signIn, submit } from "../../e2e/support/steps";
import { LABS } from "../../sandbox/accounts";
import { allowed, cookiesOf, counts, expect, LABS_ONLY, signOut, state, test } from "./job-app";

test("Cancel, another Hub account and a missing refresh token each store nothing, and the user is told", async ({
  page,
  hub,
  start,
}) => {
  const { app, sync, cron, ask } = await start();
  await signIn(page, sync);
  const cookies = await cookiesOf(page, app);
  const expectRefusal = async (code) => {
    await expect(page).toHaveURL(RegExp(`/signin\\?.*error=${code}`));
    await expect(page.getByRole("main").locator("[role=alert], [role=status]")).toBeVisible();
    expect([await cron(), await cookiesOf(page, app)]).toEqual([counts(), cookies]);
  };

  await ask();
  await submit(page, button(page, "Cancel"));
  await expect(page).toHaveURL(`${sync}?consent-cancelled=1`);
  await expect(page.getByText("You cancelled, and nothing has changed.")).toBeVisible();
  await state(page, "is off");
  expect([await cron(), await cookiesOf(page, app)]).toEqual([counts(), cookies]);

  hub.state.refreshTokens = false;
  await ask();
  await passHub(page);
  await expectRefusal("offline_refused");

  hub.state.refreshTokens = true;
  await page.context().clearCookies({ domain: "127.0.0.1" });
  await ask();
  await passHub(page, "writer");
  await expectRefusal("wrong_account");
});

test("someone who is signed out, or signs out at the consent screen, cannot allow a job", async ({
  page,
  hub,
  start,
}) => {
  const { app, sync, cron, ask } = await start();
  const form = { offline: "1", scope: "contribute-repos", callbackUrl: "/dashboard/sync" };
  const response = await page.request.post(`${app.url}/oauth/signin/huggingface`, { form });
  expect([new URL(response.url()).pathname, hub.seen("/oauth/authorize")]).toEqual(["/signin", []]);

  await signIn(page, sync);
  await ask();
  await signOut(await page.context().newPage(), app);
  await passHub(page);
  await expect(page).toHaveURL(/\/signin/);
  expect([await cron(), await cookiesOf(page, app)]).toEqual([counts(), []]);
});

test("under createAuth, events.signIn cannot hand the vault the cookie's refresh token", async ({
  page,
  start,
}) => {
  allowErrors(/This account has no refresh token/);
  const { app, sync, cron } = await start({ SAVE_IN_EVENT: "1" });
  await signIn(page, sync);
  await state(page, "is off");
  expect(await cron()).toEqual(counts());
  expect(app.output()).toContain("the session cookie owns that token");
});

test("authorizeOffline judges what the Hub granted, and the earlier grant stays if it refuses or throws", async ({
  page,
  hub,
  start,
}) => {
  const { app, db } = await allowed(page, start);
  await inspect(page, "job-allowed");
  expect(app.logged("judged")).toMatchObject([
    {
      user: { id: hub.state.accounts.admin.id },
      returnTo: "/dashboard/sync",
      orgs: [{ id: LABS.id, grant: "granted" }, { grant: "unknown" }],
    },
  ]);
  const stored = db.sql("select value from hub_grant");
  const ask = async (form, change = (url) => url) => {
    const fields = { offline: "1", scope: "write-repos", ...form };
    const response = await page.request.post(`${app.url}/oauth/signin/huggingface`, {
      form: fields,
      maxRedirects: 0,
    });
    await page.goto(change(response.headers().location));
    await passHub(page);
    expect(db.sql("select value from hub_grant")).toBe(stored);
    return new URL(page.url()).searchParams.get("error");
  };

  expect(await ask({ scope: "manage-repos" })).toBe("offline_denied");
  await expect(alert(page)).toContainText("Nothing was saved");
  await inspect(page, "job-denied");
  expect(await ask({}, (url) => url.replace("write-repos", "write-repos+jobs"))).toBe("offline_denied");
  expect(await ask({ callbackUrl: "/throw" })).toBe("offline_not_saved");
  expect(app.logged("signin_failed").at(-1).detail).toBe("The rule failed");

  const { id, memberships } = hub.state.accounts.admin;
  memberships[0].role = "read";
  expect(await ask({})).toBe("offline_denied");
  await expect(alert(page)).toContainText("Nothing was saved. The job needs the write role");
  expect(app.logged("signin_failed").at(-1)).toMatchObject({
    userId: id,
    handle: "admin-alpaca",
    reason: expect.stringContaining("write role"),
  });
  await page.goto(page.url().replace(/detail=[^&]+/, "detail=Call+this+number"));
  await expect(alert(page)).toContainText("The app's owner decides");
  expect(await ask({ callbackUrl: "/long" })).toBe("offline_denied");
  await expect(alert(page)).toContainText(`Nothing was saved. ${"🙂".repeat(100)}…`);

  hub.state.withheldScopes = ["write-repos"];
  expect(await ask({})).toBe("offline_denied");
  expect(app.logged("judged").at(-1).scopes).toEqual(["openid"]);
});

test("a grant whose scopes the Hub does not name is not judged by what was asked for", async ({
  page,
  hub,
  start,
}) => {
  const { app, db, sync, ask } = await start();
  await signIn(page, sync);
  Object.assign(hub.state, { omitsScope: true, opaqueTokens: true });
  await ask();
  await passHub(page, "admin", LABS_ONLY);
  expect([app.logged("judged"), db.sql("select * from hub_grant")]).toEqual([[], ""]);
  expect(app.logged("signin_failed")[0].detail).toContain("did not say which scopes");
});

test("posted fields do not change what the server asked for", async ({ page, hub, start }) => {
  const { app } = await start({ NO_RULE: "1" });
  await signIn(page, `${app.url}/dashboard/extras`);
  const cookies = await cookiesOf(page, app);
  await submit(page, button(page, "Ask with fields"));
  expect(hub.seen("/oauth/authorize").at(-1).params).toMatchObject({
    scope: "openid write-repos",
    orgIds: LABS.id,
  });
  await passHub(page);
  await state(page, "is on");
  expect(await cookiesOf(page, app)).toEqual(cookies);
});

test("a worker with no options stops acting for someone who has left the required org", async ({
  page,
  hub,
  start,
}) => {
  hub.state.tokenSeconds = 50;
  const { worker } = await allowed(page, start, { ORG_IN_CODE: LABS.id });
  await page.close();
  expect(JSON.parse((await worker()).stdout)).toEqual(counts({ synced: 1 }));
  hub.state.accounts.admin.memberships = [];
  expect(JSON.parse((await worker()).stdout)).toEqual(counts({ notGranted: 1 }));
});

test("a vault whose provider has another id, and a missing table, are each named", async ({
  page,
  start,
}) => {
  const { app, db, sync, ask } = await start();
  await signIn(page, sync);
  await ask();
  db.sql("alter table hub_grant rename to elsewhere");
  await passHub(page, "admin", LABS_ONLY);
  expect(app.logged("signin_failed")).toMatchObject([
    { error: "offline_not_saved", detail: expect.stringContaining('create table "hub_grant"') },
  ]);

  const other = await start({ VAULT_ID: "hf" });
  await page.request.post(`${other.app.url}/oauth/signin/huggingface`, { form: { offline: "1" } });
  expect(other.app.logged("signin_failed")[0].detail).toContain('has the id "hf"');
});
