// With an adapter, which accounts become one user.
import { button, passHub, signIn, submit } from "../../support/steps";
import { expect, signedIn, signInAt, test } from "./options-app";

test.describe("with an adapter", () => {
  const rowOf = async (visitor, app) =>
    (await (await visitor.send(`${app.url}/oauth/session`)).json())?.user.id;

  test("Connect asks first when the Hub's login may be someone else's, and links only that account", async ({
    start,
    page,
    hub,
  }) => {
    const app = await start({ ROWS: "1" });
    const alice = await rowOf(await signedIn(app, "admin"), app);
    const user = JSON.stringify({ id: alice, name: "Alice <b>", email: "admin@example.com" });
    await page.request.post(`${app.url}/oauth/callback/credentials`, { form: { user } });
    await signIn(page, `${app.url}/ways/guard`, "writer");
    await expect(page.getByRole("status")).toContainText(
      /Alice <b> \(admin@example.com\).*Writer Wombat \(writer-wombat\)/,
    );
    if (process.env.SCREENSHOTS)
      await page.screenshot({ path: `${process.env.SCREENSHOTS}/confirm-link.png` });

    // By the time she confirms, the Hub's login is a third account.
    await page.context().clearCookies({ domain: new URL(hub.url).hostname });
    await submit(page, button(page, "Connect these accounts"));
    await passHub(page, "outsider");
    await expect(page.getByRole("status")).toContainText("Outsider Otter");
    expect(await rowOf(await signedIn(app, "writer"), app)).not.toBe(alice);
    await submit(page, button(page, "Connect these accounts"));
    await expect(page).toHaveURL(`${app.url}/ways/guard`);
    expect(await rowOf(await signedIn(app, "outsider"), app)).toBe(alice);
  });

  // feature: token-exchange start
  test("an email that the Hub has not verified links no company account", async ({ start, hub }) => {
    const app = await start({ ROWS: "1" });
    const { id } = hub.state.accounts.outsider;
    const body = { sub: id, name: "Outsider Otter", email: "writer@example.com", email_verified: false };
    hub.state.faults.push({ on: "/oauth/userinfo", status: 200, body });
    const visitor = await signedIn(app, "outsider");
    const row = await rowOf(visitor, app);
    hub.state.faults = [];
    expect((await signInAt(visitor, `${app.url}/oauth/signin/company`, "writer")).url).toBe(
      `${app.url}/dashboard`,
    );
    expect([typeof row, (await rowOf(visitor, app)) === row]).toEqual(["string", false]);
  });
  // feature: token-exchange end
});
