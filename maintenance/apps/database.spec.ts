// The manual's user table: when it is down, when it is missing, and when a user deletes their row.
import { allowErrors } from "../../e2e/fixtures";
import { inspect } from "../../e2e/support/inspect";
import { alert, button, expectSignedIn, signIn } from "../../e2e/support/steps";
import { Visitor } from "../../e2e/support/visitor";
import { allowed, cookiesOf, expect, test } from "./job-app";

for (const path of ["/dashboard", "/api/me"]) {
  test(`a database that is down refuses ${path} as an outage, and keeps the cookie and its new tokens`, async ({
    page,
    hub,
    start,
  }) => {
    allowErrors(/Failed query/);
    const { app, db } = await start({ ROWS: "1" });
    await signIn(page, app.url);
    const cookies = await cookiesOf(page, app);
    const comeBack = db.goDown();
    for (const hours of [0, 9]) {
      await app.advance(hours * 3600);
      const response = await page.goto(app.url + path);
      if (path === "/api/me")
        expect([response.status(), await response.json()]).toEqual([503, { error: "store_unreachable" }]);
      else await expect(alert(page)).toContainText("cannot reach its database");
      const now = await cookiesOf(page, app);
      if (hours === 0) expect(now).toEqual(cookies);
      else expect(now[0].value).not.toBe(cookies[0].value);
    }
    if (path === "/dashboard") await inspect(page, "database-down");
    comeBack();
    // By now only the cookie has the new tokens.
    await app.advance(3600);
    await page.goto(`${app.url}/dashboard`);
    await expectSignedIn(page);
    expect([hub.seen("refresh_token").length, app.logged("session_ended")]).toEqual([1, []]);
    expect(app.logged("auth_error")[0].detail).toContain("not currently accepting connections");
  });
}

test("a missing user table is named in the log, without the query's values", async ({ hub, start }) => {
  const { app, db } = await start({ ROWS: "1" });
  db.sql('drop table "user" cascade');
  await new Visitor().signIn(app.url, "admin");
  expect(app.logged("signin_failed")).toMatchObject([
    { error: "Configuration", detail: expect.stringContaining('relation "user" does not exist') },
  ]);
  expect(app.output()).not.toContain(hub.state.accounts.admin.id);
});

test("deleting an account removes the row and the grant, and ends the user's other sessions", async ({
  page,
  start,
}) => {
  const { app, db } = await allowed(page, start, { ROWS: "1" });
  const [laptop, colleague] = [new Visitor(), new Visitor()];
  await laptop.signIn(app.url, "admin");
  await colleague.signIn(app.url, "writer");
  await page.goto(`${app.url}/dashboard/delete-account`);
  await inspect(page, "delete-account");
  await button(page, "Delete account").click();
  await expect(page.getByRole("checkbox")).toBeFocused();
  await page.getByRole("checkbox").check();
  await button(page, "Delete account").click();
  await page.waitForURL(`${app.url}/`);
  expect([db.sql('select name from "user"'), db.sql("select * from hub_grant")]).toEqual([
    "Writer Wombat",
    "",
  ]);
  const answers = await Promise.all([laptop, colleague].map((visitor) => visitor.send(`${app.url}/api/me`)));
  expect([answers.map(({ status }) => status), await cookiesOf(page, app)]).toEqual([[401, 200], []]);
});
