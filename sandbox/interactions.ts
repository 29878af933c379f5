import { text } from "node:stream/consumers";
import type { Context } from "koa";
import type { InteractionResults } from "oidc-provider";
import type { Account } from "./accounts";
import type { Hub } from "./callers";
import { isLoopback } from "./documents";
import { accountPicker, consentScreen, errorPage, homePage } from "./pages";
import { reposShownTo } from "./repo-access";
import { consentOf, findAccount, type State, scopeSet } from "./state";

/** The account picker and the consent screen. */
export async function interaction({ provider, state }: Hub, ctx: Context): Promise<void> {
  const details = await provider.interactionDetails(ctx.req, ctx.res).catch(() => undefined);
  if (!details) {
    ctx.status = 400;
    ctx.body = errorPage("This step of the sign-in is over.", lastCallback(state)?.origin);
    return;
  }
  ctx.set("content-security-policy", `frame-ancestors ${state.refusesFrames ? "'none'" : "'self'"}`);
  const { params, prompt, session } = details;
  const form = ctx.method === "POST" ? new URLSearchParams(await text(ctx.req)) : undefined;
  const finish = async (result: InteractionResults): Promise<void> => {
    ctx.status = 303;
    ctx.redirect(await provider.interactionResult(ctx.req, ctx.res, result));
  };

  const account = findAccount(state, session?.accountId);
  if (prompt.name === "login" || !account) {
    const chosen = state.accounts[form?.get("account") ?? ""];
    if (chosen) return finish({ login: { accountId: chosen.id } });
    ctx.body = accountPicker(state.accounts);
    return;
  }

  const clientId = String(params.client_id);
  const consent = consentOf(state, account.id, clientId);
  const client = await provider.Client.find(clientId);
  if (state.refusesSvgLogos && /\.svg$/i.test(URL.parse(client?.logoUri ?? "")?.pathname ?? "")) {
    ctx.status = 502;
    ctx.body = errorPage("The client document has an SVG logo. Use a PNG, or leave it out.");
    return;
  }
  if (!form) {
    const app = client?.clientName ?? clientId;
    const ticked = new Set([...consent.orgIds, params.orgIds]);
    ctx.body = consentScreen(app, account, String(params.scope).split(" "), ticked);
    return;
  }
  if (form.has("cancel"))
    return finish({ error: "access_denied", error_description: "The user denied the request" });
  consent.scopeSets.add(scopeSet(params.scope));
  consent.orgIds = new Set(form.getAll("org"));
  return finish({ consent: {} });
}

/** The account that the browser is logged in to. */
export async function loggedIn({ provider, state }: Hub, ctx: Context): Promise<Account | undefined> {
  return findAccount(state, (await provider.Session.get(ctx)).accountId);
}

export async function home(hub: Hub, ctx: Context): Promise<void> {
  const { provider, state } = hub;
  if (ctx.method !== "POST") {
    const account = await loggedIn(hub, ctx);
    ctx.body = homePage(account, reposShownTo(state, account).slice(0, 5), lastCallback(state)?.origin);
    return;
  }
  await (await provider.Session.get(ctx)).destroy();
  ctx.status = 303;
  // Auth.js has BASE_PATH/signin beside BASE_PATH/callback/PROVIDER. A connection has no such page.
  const callback = lastCallback(state);
  const page = callback?.pathname.startsWith("/api/huggingface/") ? "/" : "../signin";
  ctx.redirect(callback ? new URL(page, callback).href : "/");
}

/** The callback URL of the app that last asked for a sign-in. */
export function lastCallback({ requests }: State): URL | undefined {
  const uri = requests.findLast(({ path }) => path === "/oauth/authorize")?.params.redirect_uri ?? "";
  return isLoopback(uri) ? new URL(uri) : undefined;
}
