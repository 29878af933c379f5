// The job of docs/background-jobs.md: its grant, its runs and its worker.

import { button, gate, passHub, signIn, submit } from "../../e2e/support/steps";
import { APPS } from "../../sandbox/apps";
import {
  allowed,
  COMMIT_PATH,
  cookiesOf,
  counts,
  expect,
  LABS_ONLY,
  REPO,
  signOut,
  state,
  test,
} from "./job-app";

for (const [mode, settings] of [
  ["CIMD", {}],
  ["a registered app", APPS.registered],
]) {
  test(`with ${mode}, a job has a grant of its own, commits after sign-out, and can be stopped`, async ({
    page,
    hub,
    start,
  }) => {
    const { app, sync, cron, ask } = await start(settings);
    await signIn(page, sync);
    await state(page, "is off");
    expect(await cron()).toEqual(counts());

    const cookies = await cookiesOf(page, app);
    await ask();
    await expect(page.getByRole("listitem")).toHaveText([
      "openid",
      "write-repos",
      "read-memberships",
      "read-billing",
    ]);
    await passHub(page, "admin", LABS_ONLY);
    await state(page, "is on");
    expect([cookies.length, await cookiesOf(page, app)]).toEqual([1, cookies]);

    // The job and the session each refresh with a token of their own.
    await app.advance(9 * 3600);
    expect(await cron()).toEqual(counts({ synced: 1 }));
    await page.reload();
    await state(page, "is on");
    expect(new Set(hub.seen("refresh_token").map(({ params }) => params.refresh_token)).size).toBe(2);

    await signOut(page, app);
    await app.advance(9 * 3600);
    expect(await cron()).toEqual(counts({ synced: 1 }));
    const repo = hub.state.sampleRepos.find(({ id }) => id === REPO);
    expect([repo.private, [...repo.files.keys()]]).toEqual([
      true,
      ["README.md", `${hub.state.accounts.admin.id}.txt`],
    ]);
    expect(hub.seen(COMMIT_PATH)).toHaveLength(2);

    await app.forget();
    await signIn(page, sync);
    await button(page, "Stop nightly sync").click();
    await state(page, "is off");
    expect(await cron()).toEqual(counts());
  });
}

test("a worker that is killed while it holds the lock does not keep it", async ({ page, hub, start }) => {
  hub.state.tokenSeconds = 50;
  const { worker } = await allowed(page, start);
  await page.close();
  Object.assign(hub.state, {
    requests: [],
    faults: [{ on: "refresh_token", times: 1, before: gate().opened }],
  });
  const holder = worker();
  await expect.poll(() => hub.seen("refresh_token").length, { timeout: 60_000 }).toBe(1);
  holder.child.kill("SIGKILL");
  await expect(holder).rejects.toMatchObject({ signal: "SIGKILL" });
  expect(JSON.parse((await worker()).stdout)).toEqual(counts({ synced: 1 }));
});

test("if the Hub ends earlier tokens at each authorization, the user and the job are each told", async ({
  page,
  hub,
  start,
}) => {
  hub.state.endsEarlierGrants = true;
  const { app, sync, cron, ask } = await start();
  await signIn(page, sync);
  await ask();
  await passHub(page, "admin", LABS_ONLY);
  expect(await cron()).toEqual(counts({ synced: 1 }));
  await app.advance(61);
  await page.goto(`${app.url}/dashboard/organizations`);
  await expect(page.getByText("Your sign-in has ended")).toBeVisible();

  await submit(page, button(page, "Sign in with Hugging Face"));
  await passHub(page);
  expect(await cron()).toEqual(counts({ notGranted: 1 }));
  expect(app.output()).toContain("a later authorization ended it");
});

test("plain NextAuth() with database sessions and no proxy gains refresh", async ({ page, hub, start }) => {
  const { app, cron } = await start(APPS.registered);
  await page.goto(`${app.url}/api/auth/signin?callbackUrl=/api/plain`);
  await submit(page, button(page, "Sign in with Hugging Face"));
  await passHub(page, "admin", LABS_ONLY);
  for (const refreshes of [0, 1, 2]) {
    const seen = await (await page.request.get(`${app.url}/api/plain`)).json();
    expect([seen, hub.seen("refresh_token").length]).toEqual([
      { name: "admin-alpaca", sessions: 1 },
      refreshes,
    ]);
    await app.advance(9 * 3600);
  }
  expect(await cron()).toEqual(counts({ synced: 1 }));
});

test("a stray 401 costs the job one refresh, and a revocation shows on the page", async ({
  page,
  hub,
  start,
}) => {
  const { sync, cron } = await allowed(page, start);
  hub.state.faults.push({ on: COMMIT_PATH, status: 401, times: 1 });
  expect([await cron(), hub.seen("refresh_token").length]).toEqual([counts({ synced: 1 }), 1]);
  await hub.revoke("admin");
  expect(await cron()).toEqual(counts({ notGranted: 1 }));
  await page.goto(sync);
  await state(page, "has ended");
});

test("a page whose storage reads by GET refreshes the grant, and keeps it", async ({ page, hub, start }) => {
  const { app, cron } = await allowed(page, start);
  await app.advance(9 * 3600);
  await page.goto(`${app.url}/dashboard/extras?token=1`);
  await expect(page.getByRole("heading")).toHaveText("admin-alpaca admin-alpaca");
  await app.advance(9 * 3600);
  // The session has refreshed once, and the job twice.
  expect([await cron(), hub.seen("refresh_token").length]).toEqual([counts({ synced: 1 }), 3]);
});

test("a worker outlives a database that goes down between the Hub's answer and the write", async ({
  page,
  hub,
  start,
}) => {
  hub.state.tokenSeconds = 50;
  const { db, worker } = await allowed(page, start);
  await page.close();
  const answer = gate();
  Object.assign(hub.state, {
    requests: [],
    faults: [{ on: "refresh_token", times: 1, after: answer.opened }],
  });
  const running = worker();
  let errors = "";
  running.child.stderr.on("data", (text) => (errors += text));
  await expect.poll(() => hub.seen("refresh_token").length, { timeout: 60_000 }).toBe(1);
  const comeBack = db.goDown();
  await expect.poll(() => errors).toContain("Postgres dropped a connection");
  answer.open();
  setTimeout(comeBack, 500);
  expect(JSON.parse((await running).stdout)).toEqual(counts({ synced: 1 }));
  const again = await worker();
  expect([JSON.parse(again.stdout), again.stderr]).toEqual([counts({ synced: 1 }), ""]);
});
