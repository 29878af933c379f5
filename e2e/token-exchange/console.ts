import { idFor, LABS } from "../../sandbox/accounts";
import { withholdAddedScopes } from "../support/scopes";
import { Visitor } from "../support/visitor";

export const CONSOLE = "/dashboard/token-exchange";
export const AS_ADMIN = { path: CONSOLE, orgs: ["Example Labs"] };

/** For `beforeEach`. Tests share a server, which limits each admin's attempts, so each test gets an admin with a new id. */
export async function prepareConsole({ hub, app }) {
  hub.state.accounts.admin.id = idFor(crypto.randomUUID());
  await withholdAddedScopes(hub, app);
}

/** The admin's form as it is posted without JavaScript, for anyone to replay. */
export async function replayableForm(app) {
  const admin = new Visitor();
  await admin.signIn(app.url, "admin", { orgIds: LABS.id });
  const html = await (await admin.send(app.url + CONSOLE)).text();
  const form = html.match(/<form[^>]*card stack.*?<\/form>/s)[0];
  const hidden = [...form.matchAll(/<input type="hidden" name="([^"]+)"(?: value="([^"]*)")?/g)];
  const post = (visitor, scopes = ["openid"]) => {
    const body = new FormData();
    for (const [, name, value = ""] of hidden) body.set(name, value.replaceAll("&quot;", '"'));
    body.set("email", "writer@example.com");
    for (const scope of scopes) body.append("scope", scope);
    return fetch(app.url + CONSOLE, {
      method: "POST",
      body,
      headers: { cookie: visitor.cookies(app.url), origin: app.url },
    });
  };
  return { admin, post };
}
