import { setTimeout as sleep } from "node:timers/promises";
import { encode } from "next-auth/jwt";
import { TEST_SECRET } from "../../e2e/support/app";
import { Visitor } from "../../e2e/support/visitor";
import { seal, unseal } from "../../lib/auth/base/seal";
import type { Tokens } from "../../lib/huggingface";
import type { Sandbox } from "../../sandbox";
import { idFor } from "../../sandbox/accounts";
import { inParallel, type User, visit } from "./load";

const USERS = 200;

/** Signs 200 users in, 20 at a time, then has them all refresh at once. Throws on a failure or a mix-up. */
export async function signInAndRefresh(hub: Sandbox, app: string): Promise<User[]> {
  const visitors = Array.from({ length: USERS }, (_, index) => ({
    name: `user-${index}`,
    visitor: new Visitor(),
  }));
  for (const { name } of visitors) {
    hub.state.accounts[name] = { ...hub.state.accounts.writer, id: idFor(name), handle: name, name };
  }
  const lifetime = hub.state.tokenSeconds;
  hub.state.tokenSeconds = 5;
  await inParallel(
    USERS,
    20,
    async (index) => void (await visitors[index]?.visitor.signIn(app, `user-${index}`)),
  );
  hub.state.tokenSeconds = lifetime;
  await sleep(5000);

  await Promise.all(visitors.map(async ({ visitor }) => (await visitor.send(`${app}/bench/ours`)).text()));
  const users = visitors.map(({ name, visitor }) => ({ name, cookie: visitor.cookies(app) }));
  for (const { name, cookie } of users) {
    const { accessToken } = (await open(cookie)).payload.hf.hub.tokens;
    const owner = await fetch(`${hub.url}/oauth/userinfo`, {
      headers: { authorization: `Bearer ${accessToken}` },
    });
    if ((await owner.json()).name !== name)
      throw new Error(`${name} does not hold a fresh token of their own.`);
    await visit(`${app}/bench/ours`, cookie, `Hello ${name}.`);
  }
  if (hub.seen("refresh_token").length !== USERS) throw new Error("There was not one refresh for each user.");
  return users;
}

interface Opened {
  cookieName: string;
  payload: { hf: { hub: { tokens: Tokens } } };
}

/** The name and the contents of the session cookie in a Cookie header that holds nothing else. */
export async function open(cookie: string): Promise<Opened> {
  const [name = "", value] = cookie.split("=");
  const cookieName = name.replace(/-\w{6}$/, "");
  return { cookieName, payload: (await unseal([TEST_SECRET], cookieName, value)) as Opened["payload"] };
}

/** The same user, with the same claims in the cookie that stock Auth.js would write. */
export async function stockUser({ name, cookie }: User): Promise<User> {
  const salt = "authjs.session-token";
  return {
    name,
    cookie: `${salt}=${await encode({ token: (await open(cookie)).payload, secret: TEST_SECRET, salt })}`,
  };
}

/** A user whom the app has never seen, with a cookie like `model`'s. */
export async function stranger({ cookieName, payload }: Opened, tokens: Partial<Tokens> = {}): Promise<User> {
  const name = crypto.randomUUID();
  // A token of their own gives them their own entry in the profile cache.
  const issuedAt = payload.hf.hub.tokens.issuedAt - Math.random() * 1000;
  const hub = {
    ...payload.hf.hub,
    appClaims: ["name"],
    tokens: { ...payload.hf.hub.tokens, issuedAt, ...tokens },
  };
  const value = await seal(
    [TEST_SECRET],
    cookieName,
    { ...payload, name, hf: { ...payload.hf, sid: name, hub } },
    86_400,
  );
  return { name, cookie: `${cookieName}=${value}` };
}
