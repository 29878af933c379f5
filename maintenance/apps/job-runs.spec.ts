// How the job of docs/background-jobs.md is started, and how it goes through its users.
import { readFileSync } from "node:fs";
import { gate } from "../../e2e/support/steps";
import { allowAsWriter, allowed, COMMIT_PATH, CRON_SECRET, counts, expect, REPO, test } from "./job-app";

test("the cron route refuses a wrong secret, and everything while it has none", async ({ start }) => {
  const { call } = await start();
  for (const header of [undefined, "Bearer", `Bearer ${CRON_SECRET}x`, CRON_SECRET]) {
    expect((await call(header)).status).toBe(401);
  }
  const unset = await start({ CRON_SECRET: "" });
  for (const header of [undefined, "Bearer ", "Bearer undefined"]) {
    const response = await unset.call(header);
    expect([response.status, (await response.json()).error]).toEqual([
      503,
      expect.stringContaining("CRON_SECRET is not set"),
    ]);
  }
});

test("a run stops in time, the next begins with who waited longest, and one that comes twice does no more", async ({
  page,
  hub,
  start,
}) => {
  const site = await allowed(page, start);
  await allowAsWriter(page, site);
  const { app, db, run, cron, nextDay } = site;
  const { commits } = hub.state.sampleRepos.find(({ id }) => id === REPO);

  for (const count of [1, 2]) {
    const slow = gate();
    hub.state.faults = [{ on: COMMIT_PATH, times: 1, after: slow.opened }];
    const running = cron();
    await expect.poll(() => hub.seen(COMMIT_PATH)).toHaveLength(count);
    await app.advance(121);
    slow.open();
    expect(await running).toEqual(counts({ synced: 1, unfinished: true }));
  }
  expect(
    commits
      .slice(0, 2)
      .map(({ author }) => author)
      .sort(),
  ).toEqual(["admin-alpaca", "writer-wombat"]);

  nextDay();
  const runs = [...(await Promise.all([run(), run()])), await run()];
  expect([runs[0].synced + runs[1].synced, runs[2], hub.seen(COMMIT_PATH).length]).toEqual([2, counts(), 4]);
  expect(db.sql("select count(*) from hub_grant")).toBe("2");
});

test("a user at the Hub's limit on commits is tried once, and the others go on", async ({
  page,
  hub,
  start,
}) => {
  const site = await allowed(page, start);
  hub.state.commitsPerHour = 1;
  expect(await site.cron()).toEqual(counts({ synced: 1 }));
  await allowAsWriter(page, site);
  expect(await site.cron()).toEqual(counts({ synced: 1, limited: 1 }));
  expect([await site.run(), hub.seen(COMMIT_PATH).length]).toEqual([counts(), 3]);
  expect(site.app.output()).toContain("rate limit for repository commits");
});

test("among 20,000 users, the next is found without reading or sorting the table", async ({ start }) => {
  const { db } = await start();
  db.sql(
    `insert into hub_grant select n, '', now() - n * interval '1 minute' from generate_series(1, 20000) n; analyze`,
  );
  const [, query] = readFileSync("docs/background-jobs.md", "utf8").match(/TAKE_NEXT = `(.+?)`/s);
  const plan = db.sql(`explain ${query}`);
  expect(plan).toMatch(/Index Scan using "hub_grant_triedAt/);
  expect(plan).not.toMatch(/Seq Scan|Sort/);
});
