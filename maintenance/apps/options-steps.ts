// Steps that the tests of the app in options-app.ts share.

import { Visitor } from "../../e2e/support/visitor";
import { APPS } from "../../sandbox/apps";

/** Signs in through Credentials, as a user who has a row but no Hub account. */
export async function asGuest(app, user = {}, visitor = new Visitor()) {
  const guest = { id: "guest", name: "Guest", email: "guest@example.com", ...user };
  await visitor.send(`${app.url}/oauth/callback/credentials`, { user: JSON.stringify(guest) });
  return visitor;
}

/** The settings that add the provider `other`, whose sign-in is Auth.js's own. */
export const otherProvider = ({ url }) => ({
  AUTH_OTHER_ISSUER: url,
  AUTH_OTHER_ID: APPS.registered.AUTH_HUGGINGFACE_ID,
  AUTH_OTHER_SECRET: APPS.registered.AUTH_HUGGINGFACE_SECRET,
});

/** The id of the user who is signed in, which with an adapter is their row's. */
export async function rowOf(visitor, app) {
  return (await (await visitor.send(`${app.url}/oauth/session`)).json())?.user.id;
}

/** What the app's own code was given: the vault's `grants`, the logger's `errors`, and each callback's `fields`. */
export async function seenBy(app) {
  return (await fetch(`${app.url}/api/ways/seen`)).json();
}

/** The `error` in the URL that a response redirects to, or else in its own. */
export function errorOf(response) {
  return new URL(response.headers.get("location") ?? "", response.url).searchParams.get("error");
}
