import { gzipSync } from "node:zlib";
import { expect, test } from "../../e2e/fixtures";
import { DASHBOARD_PAGES } from "../../e2e/support/dashboard";
import { hydrated } from "../../e2e/support/steps";
import { Visitor } from "../../e2e/support/visitor";
import { LABS } from "../../sandbox/accounts";

test("a warm sign-in makes two Hub calls, and 50 page views at most one more", async ({
  app,
  hub,
  split,
}) => {
  await new Visitor().signIn(app.url, "writer");
  const serverCalls = () =>
    hub
      .seen()
      .map(({ path }) => path)
      .filter((path) => !/^\/(interaction|oauth\/authorize)/.test(path));
  hub.state.requests = [];
  const visitor = new Visitor();
  await visitor.signIn(app.url, "admin");
  await visitor.send(`${app.url}/dashboard`);
  // Pages in a process of their own have to ask for the profile again.
  const signInCalls = ["/oauth/token", "/oauth/userinfo", ...(split ? ["/oauth/userinfo"] : [])];
  expect(serverCalls()).toEqual(signInCalls);

  await app.advance(59);
  const views = Array.from({ length: 50 }, (_, index) =>
    visitor.send(`${app.url}/dashboard${index % 2 ? "/organizations" : ""}`),
  );
  // Each page shows something that only the Hub's profile has.
  for (const [index, view] of views.entries()) {
    expect(await (await view).text()).toContain(index % 2 ? "Example Labs" : ">PRO<");
  }
  expect(serverCalls()).toHaveLength(signInCalls.length + 1);
});

test("pages stay within their script budgets", async ({ page, app }) => {
  const visitor = new Visitor();
  await visitor.signIn(app.url, "admin", { scope: "read-repos inference-api", orgIds: LABS.id });
  await page.setExtraHTTPHeaders({ cookie: visitor.cookies(app.url) });
  for (const [path, budget] of [
    ["/", 147],
    ["/signin", 147],
    ...DASHBOARD_PAGES.map((path) => [path, 162]),
  ]) {
    await page.goto(app.url + path);
    await hydrated(page);
    await expect(page).toHaveURL(app.url + path);
    const scripts = await page.evaluate(() =>
      performance
        .getEntriesByType("resource")
        .map(({ name }) => name)
        .filter((name) => /\.js($|\?)/.test(name)),
    );
    let bytes = 0;
    for (const url of new Set(scripts)) bytes += gzipSync(await (await fetch(url)).arrayBuffer()).length;
    console.log(`${path}: ${(bytes / 1000).toFixed(1)} KB of gzipped script`);
    expect(bytes / 1000, path).toBeGreaterThan(100);
    expect(bytes / 1000, path).toBeLessThanOrEqual(budget);
  }
});
