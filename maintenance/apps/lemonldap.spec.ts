// Company sign-in at a real identity provider.
import { expect, test } from "../../e2e/fixtures";
import { TEST_SECRET } from "../../e2e/support/app";
import { commandsAgainst } from "../../e2e/support/commands";
import { freePort } from "../../e2e/support/server";
import { Visitor } from "../../e2e/support/visitor";
import { EXCHANGE_GRANT } from "../../sandbox/apps";
import { lacksLemonLdap, startLemonLdap } from "../support/lemonldap";

test("company sign-in works at LemonLDAP::NG, set up by the manual, with a secret that has + / =", async ({
  hub,
  launch,
}) => {
  test.skip(lacksLemonLdap(), "LemonLDAP::NG is not installed: .ci/run lists its packages");
  const run = commandsAgainst(hub);
  const port = await freePort();
  const AUTH_URL = `http://localhost:${port}`;
  const provider = await startLemonLdap(`${AUTH_URL}/oauth/callback/company`);
  try {
    const asBasic = { ...provider.settings, AUTH_URL, AUTH_SECRET: TEST_SECRET };
    const settings = { ...asBasic, AUTH_COMPANY_AUTH_METHOD: "client_secret_post" };
    for (const [tried, code, text] of [
      [asBasic, 1, "Set AUTH_COMPANY_AUTH_METHOD=client_secret_post"],
      [{ ...settings, AUTH_COMPANY_SECRET: "wrong" }, 1, "Copy both again"],
      [settings, 0, "accepted by the provider"],
    ]) {
      expect(await run("doctor", [], tried)).toMatchObject({ code, stdout: expect.stringContaining(text) });
    }

    const app = await launch(settings, { port });
    async function signInAs(user) {
      const visitor = new Visitor();
      const login = await visitor.open(`${app.url}/oauth/signin/company`, {});
      const [, token] = (await login.text()).match(/name="token" value="([^"]+)"/);
      const page = await visitor.open(login.url, { token, user, password: user });
      return { url: page.url, session: await (await visitor.send(`${app.url}/oauth/session`)).json() };
    }
    hub.state.accounts.writer.email = "dwho@badwolf.org";
    expect(await signInAs("dwho")).toMatchObject({
      url: `${app.url}/dashboard`,
      session: { user: { handle: "writer-wombat", bridged: true } },
    });
    expect(await signInAs("rtyler")).toEqual({
      url: expect.stringContaining("company_unverified"),
      session: null,
    });
    expect(app.logged("signin_failed")).toMatchObject([
      { detail: expect.stringContaining("claim is missing") },
    ]);
    expect(hub.seen(EXCHANGE_GRANT)).toMatchObject([{ params: { subject_token: "dwho@badwolf.org" } }]);
  } finally {
    await provider.stop();
  }
});
