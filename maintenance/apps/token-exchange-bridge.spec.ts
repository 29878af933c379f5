// The starter with a provider that its owner has bridged in code.

import { expect, test } from "../../e2e/fixtures";
import { button, expectSignedIn, submit } from "../../e2e/support/steps";
import { Visitor } from "../../e2e/support/visitor";
import { EXCHANGE_GRANT } from "../../sandbox/apps";
import { buildCopy } from "../support/copy";
import { BRIDGED_AUTH, LEAK_ERROR, leakOf } from "../support/owner-files";

let cwd = "";
test.beforeAll(() => {
  test.setTimeout(600_000);
  cwd = buildCopy({ "auth.ts": BRIDGED_AUTH });
});
const userOf = async (visitor, { url }) => (await (await visitor.send(`${url}/oauth/session`)).json())?.user;

test("one option bridges any provider, as the only way in", async ({ page, hub, launch }) => {
  const app = await launch({}, { cwd });
  await page.goto(app.url);
  await submit(page, page.getByRole("link", { name: "Open the dashboard" }));
  await expect(page.getByRole("main").getByRole("button")).toHaveText(["Sign in with Example Corp"]);
  await submit(page, button(page, "Example Corp"));
  await submit(page, page.locator("button[value=writer]"));
  await expectSignedIn(page, hub.state.employees.writer.name);
  await expect(page.getByRole("list", { name: "Granted scopes" }).locator("code")).toHaveText([
    "openid",
    "profile",
  ]);
});

test("someone from a provider that is not bridged is asked to connect, and can sign out", async ({
  page,
  launch,
}) => {
  const app = await launch({ WITH_ROWS: "1" }, { cwd });
  await page.request.post(`${app.url}/oauth/callback/credentials`, { form: { email: "guest@example.com" } });
  await page.goto(`${app.url}/dashboard`);
  await expect(page.getByRole("main")).toContainText(/Connect Hugging Face.*Signed in as guest@example.com/);
  await submit(page, button(page, "Sign out"));
  expect(await (await page.request.get(`${app.url}/oauth/session`)).json()).toBeNull();
});

test("a provider without a profile can be bridged too", async ({ launch }) => {
  const app = await launch({ BRIDGED: "credentials" }, { cwd });
  const visitor = new Visitor();
  await visitor.send(`${app.url}/oauth/callback/credentials`, { email: "writer@example.com" });
  expect(await userOf(visitor, app)).toMatchObject({ handle: "writer-wombat", bridged: true });
});

for (const ways of [
  ["company", "huggingface"],
  ["huggingface", "company"],
]) {
  test(`with an adapter, ${ways.join(" and then ")} is one user, and a colleague is another`, async ({
    launch,
  }) => {
    const app = await launch({ WITH_ROWS: "1" }, { cwd });
    const visitor = new Visitor();
    async function signInAt(way, account) {
      visitor.leaveHub();
      let screen = await visitor.open(`${app.url}/oauth/signin/${way}`, {});
      while (screen.url.includes("/interaction/")) screen = await visitor.open(screen.url, { account });
      expect(screen.url).toBe(`${app.url}/dashboard`);
      return (await userOf(visitor, app)).id;
    }
    const id = await signInAt(ways[0], "admin");
    expect(await signInAt(ways[1], "admin")).toBe(id);
    expect(await signInAt(ways[1], "writer")).not.toBe(id);
  });
}

test("a company sign-in that the adapter will not link is audited, and gets no token", async ({
  hub,
  launch,
}) => {
  const app = await launch({ WITH_ROWS: "1" }, { cwd });
  await new Visitor().signIn(app.url, "writer");
  const visitor = new Visitor();
  const picker = await visitor.open(`${app.url}/oauth/signin/company`, {});
  expect((await visitor.open(picker.url, { account: "writer" })).url).toContain("OAuthAccountNotLinked");
  await expect
    .poll(() => app.logged("token_exchange"))
    .toMatchObject([
      { actor: { via: "company" }, email: "writer@example.com", outcome: "OAuthAccountNotLinked" },
    ]);
  expect(hub.seen(EXCHANGE_GRANT)).toEqual([]);
});

test("memberToken is for the server alone", () => {
  expect(() => buildCopy(leakOf("memberToken", "@/lib/exchange"))).toThrow(LEAK_ERROR);
});
