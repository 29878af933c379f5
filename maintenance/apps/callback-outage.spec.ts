// A jwt callback that throws, as when the app's database is down. database.spec.ts has it with a real one.
import { allowErrors } from "../../e2e/fixtures";
import { expect, signedIn, test } from "./options-app";
import { asGuest, errorOf, rowOf } from "./options-steps";

test("every way of asking refuses as an outage, for a user of any provider, and leaves the cookie", async ({
  start,
}) => {
  allowErrors(/The database is down/);
  const app = await start({ JWT: "fails later" });
  const visitors = [await signedIn(app), await asGuest(app)];
  await app.advance(700);
  for (const visitor of visitors) {
    const cookies = visitor.cookies(app.url);
    const ask = (path) => visitor.send(app.url + path);
    for (const path of ["/api/ways/guarded", "/api/members"]) {
      const response = await ask(path);
      expect([response.status, await response.json()], path).toEqual([503, { error: "store_unreachable" }]);
    }
    for (const path of ["/members", "/ways/guard", "/proxy/guard"])
      expect((await ask(path)).headers.get("location"), path).toMatch(/\/denied\?.*reason=store_unreachable/);
    const session = await ask("/oauth/session");
    expect([await session.json(), session.headers.get("retry-after")]).toEqual([null, "5"]);
    expect(await (await ask("/api/ways/bare")).text()).toBe("[undefined]");
    expect(visitor.cookies(app.url)).toBe(cookies);
  }
  await app.forget();
  expect(await rowOf(visitors[1], app)).toBe("guest");
});

test("an update that fails changes nothing", async ({ start }) => {
  allowErrors(/The database is down/);
  const app = await start({ JWT: "fails later" });
  const headers = { cookie: (await signedIn(app)).cookies(app.url) };
  const response = await fetch(`${app.url}/oauth/session`, { method: "POST", headers, body: "{}" });
  expect([await response.json(), response.headers.getSetCookie()]).toEqual([null, []]);
});

test("meanwhile, connecting an account makes no second user, and a job cannot be allowed", async ({
  start,
}) => {
  allowErrors(/The database is down/);
  const app = await start({ JWT: "fails later", ROWS: "1", VAULT: "1" });
  const [guest, writer] = [await asGuest(app, { email: "admin@example.com" }), await signedIn(app)];
  await app.advance(700);
  expect(errorOf(await guest.signIn(app.url, "admin"))).toBe("store_unreachable");
  expect(errorOf(await writer.send(`${app.url}/oauth/signin/huggingface`, { offline: "1" }))).toBe(
    "store_unreachable",
  );
  // Someone who has a row can still sign in again, in case their cookie is what the callback fails on.
  expect(errorOf(await writer.signIn(app.url, "writer"))).toBeNull();
});
