// The pages on which a user puts right what the app cannot: inference credit, and an org's SSO.
import type { Context } from "koa";
import type { Hub } from "./callers";
import { loggedIn } from "./interactions";
import { NOT_LOGGED_IN, page, TO_HOME, text } from "./pages";

export async function billing(hub: Hub, ctx: Context): Promise<void> {
  const account = await loggedIn(hub, ctx);
  if (!account) return refuse(ctx, 401, NOT_LOGGED_IN);
  if (ctx.method === "POST") account.boughtCredit = true;
  const state =
    account.isPro || account.boughtCredit
      ? `<p role="status">${text(account.name)} has inference credit. Go back to your app, and try again.</p>`
      : `<p>${text(account.name)} has a free account, which comes with no inference credit.</p>
<form method="post"><button class="primary">Add pretend credit</button></form>`;
  ctx.body = page("Billing", state + TO_HOME);
}

/** An org's page, for its members. */
export async function orgPage(hub: Hub, ctx: Context): Promise<void> {
  const account = await loggedIn(hub, ctx);
  if (!account) return refuse(ctx, 401, NOT_LOGGED_IN);
  const membership = account.memberships.find(({ org }) => `/${org.handle}` === ctx.path);
  if (!membership)
    return refuse(ctx, 404, page("Not found", `<p>You are in no organization of that name.</p>${TO_HOME}`));
  if (ctx.method === "POST")
    membership.restrictions = membership.restrictions?.filter((name) => name !== "sso");
  const state = membership.restrictions?.includes("sso")
    ? '<p>This organization requires single sign-on.</p><form method="post"><button class="primary">Log in with SSO</button></form>'
    : '<p role="status">No single sign-on is pending. Go back to your app, and try again.</p>';
  ctx.body = page(membership.org.name, state + TO_HOME);
}

function refuse(ctx: Context, status: number, html: string): void {
  ctx.status = status;
  ctx.body = html;
}
