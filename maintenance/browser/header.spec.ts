import { expect, test } from "../../e2e/fixtures";
import { button, gate, hydrated, passHub, signInButton, submit } from "../../e2e/support/steps";

const header = (page) => page.getByRole("banner");
const signInLink = (page) => header(page).getByRole("link", { name: "Sign in", exact: true });
/** The 404 page is prerendered, so the browser has to ask who is signed in. */
const STATIC = "/nothing";

function lookups(page) {
  const seen = [];
  page.on("request", (request) => /\/(viewer|session)$/.test(request.url()) && seen.push(request.url()));
  return seen;
}

test("on a prerendered page the header's link leads back, and the menu arrives with no shift or Hub call", async ({
  page,
  app,
  hub,
}) => {
  await page.setViewportSize({ width: 320, height: 600 });
  await page.goto(app.url + STATIC);
  await submit(page, signInLink(page));
  await submit(page, signInButton(page));
  await passHub(page);
  await expect(page).toHaveURL(app.url + STATIC);
  await expect(button(header(page), "Admin Alpaca")).toBeVisible();

  await app.advance(120);
  hub.state.requests = [];
  const seen = lookups(page);
  const answer = gate();
  await page.route("**/api/viewer", (route) => answer.opened.then(() => route.continue()));
  await page.reload();
  await hydrated(page);
  const boxes = () =>
    Promise.all(
      [page.locator(".top-bar > a").first(), page.getByRole("main")].map((part) => part.boundingBox()),
    );
  const before = await boxes();
  await expect(signInLink(page)).toHaveCount(0);
  answer.open();
  await expect(button(header(page), "Admin Alpaca")).toBeVisible();
  expect(await boxes()).toEqual(before);
  expect([seen.length, hub.seen("/oauth/userinfo")]).toEqual([1, []]);
});

test("a page that knows the user costs no request, in its own tab or another", async ({
  page,
  context,
  app,
  signInAs,
}) => {
  const seen = lookups(context);
  await signInAs("admin");
  await expect(button(header(page), "Admin Alpaca")).toBeVisible();
  const other = await context.newPage();
  await other.goto(`${app.url}/dashboard/organizations`);
  await button(header(other), "Admin Alpaca").click();
  await submit(other, header(other).getByRole("link", { name: "Dashboard" }));
  await expect(button(header(other), "Admin Alpaca")).toBeVisible();
  expect(seen).toEqual([]);
});

test("an outage is not reported as a sign-out", async ({ page, app, hub, signInAs }) => {
  await signInAs("admin", { path: "/logo.svg" });
  hub.state.faults.push({ on: "refresh_token", status: 503 });
  await app.advance(3 * 24 * 3600);
  expect((await page.request.get(`${app.url}/api/viewer`)).status()).toBe(503);
});
