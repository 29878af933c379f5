// An owner's options take effect, and an owner's mistakes are named.

import { allowErrors } from "../../e2e/fixtures";
import { alert, button, gate, signIn } from "../../e2e/support/steps";
import { Visitor } from "../../e2e/support/visitor";
import { LABS } from "../../sandbox/accounts";
import { buildCopy } from "../support/copy";
import { LEAK_ERROR, leakOf } from "../support/owner-files";
import { expect, signedIn, test } from "./options-app";

const PAST_EXPIRY = 9 * 3600;

test("the options that the live checklist names take effect", async ({ start, hub }) => {
  const OPTIONS = JSON.stringify({
    profileCacheSeconds: 600,
    maxReturnUrlLength: 20,
    billingProvesGrant: false,
  });
  const app = await start({ OPTIONS });
  const visitor = new Visitor();
  const fields = { callbackUrl: "/dashboard?q=too-long-now", scope: "read-memberships", orgIds: LABS.id };
  expect((await visitor.signIn(app.url, "admin", fields)).headers.get("location")).toBe(
    `${app.url}/dashboard`,
  );
  await app.advance(500);
  expect(await (await visitor.send(`${app.url}/denied?orgId=${LABS.id}`)).text()).toContain(
    "is not confirmed",
  );
  expect(hub.seen("/oauth/userinfo")).toHaveLength(1);
});

for (const [refreshLockSeconds, sent] of [
  [undefined, 2],
  [300, 1],
]) {
  test(`with refreshLockSeconds ${refreshLockSeconds}, two instances send an unanswered refresh token ${sent} times`, async ({
    start,
    hub,
    redis,
  }) => {
    const settings = { OPTIONS: JSON.stringify({ refreshLockSeconds }), REDIS_URL: redis.url };
    const first = await start(settings);
    const apps = [first, await start({ ...settings, AUTH_URL: first.url })];
    const visitor = await signedIn(first);
    const answer = gate();
    hub.state.faults.push({ on: "refresh_token", times: 1, after: answer.opened });
    await Promise.all(apps.map((app) => app.advance(PAST_EXPIRY)));
    // A second try is refused, as the first has spent the token. That is no reason to sign in again.
    for (const app of apps) expect((await visitor.send(`${app.url}/api/me`)).status).toBe(503);
    expect(hub.seen("refresh_token")).toHaveLength(sent);
    answer.open();
    await expect.poll(async () => (await visitor.send(`${apps[1].url}/api/me`)).status).toBe(200);
  });
}

test("a redirect callback that throws does not stop a sign-out", async ({ start }) => {
  allowErrors(/The redirect callback failed/);
  const app = await start({ REDIRECT_THROWS: "1" });
  const visitor = await signedIn(app);
  const response = await visitor.send(`${app.url}/oauth/signout`, { callbackUrl: "/bye" });
  expect([response.status, visitor.cookies(app.url).includes(".session")]).toEqual([303, false]);
  expect(app.logged("auth_error")).toHaveLength(1);
});

test("a config function may call headers(), and auth() in a proxy of the app's own names the fix", async ({
  start,
}) => {
  allowErrors(/cannot be called in a proxy/);
  const app = await start({ LAZY: "1" });
  const visitor = await signedIn(app);
  expect(await (await visitor.send(`${app.url}/ways/guard`)).text()).toContain("[Writer Wombat]");
  expect((await visitor.send(`${app.url}/proxy/own`)).status).toBe(500);
  expect(app.output()).toContain("export default withSession(");
  expect((await new Visitor().open(`${app.url}/proxy/guard`)).url).toContain(`${app.url}/signin?`);
});

test("a guard's own mistake is named, and an id is taken as pasted", async ({ start, page }) => {
  const app = await start();
  await signIn(page, `${app.url}/ways/org?id=%20${LABS.id.toUpperCase()}`, "admin", ["Example Labs"]);
  await expect(page.getByRole("heading")).toHaveText("Example Labs");
  for (const [query, text] of [
    ["id=example-labs", 'is "example-labs", which is a handle'],
    ["id=", "is not an org id"],
    ["", "is not an org id"],
    [`id=${LABS.id}0`, "is not an org id"],
    [`id=${LABS.id}&role=owner`, "role must be one of"],
  ]) {
    await page.goto(`${app.url}/ways/org?${query}`);
    await expect(alert(page)).toContainText(text);
    await expect(button(page, "Grant access")).toHaveCount(0);
  }
  expect(app.logged("guard_mistake")[0].message).toContain("example-labs");
});

test("a guard in a Client Component fails the build with one error", () => {
  expect(() => buildCopy(leakOf("requireUser", "@/auth"))).toThrow(LEAK_ERROR);
});
