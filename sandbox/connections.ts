// The apps that an account has authorized, and the page on which it disconnects them.
import { text as readText } from "node:stream/consumers";
import type { Context } from "koa";
import type { Hub } from "./callers";
import { loggedIn } from "./interactions";
import { NOT_LOGGED_IN, page, TO_HOME, text } from "./pages";
import { endGrants } from "./provider";
import type { Consent } from "./state";

function consentsOf(
  { state }: Hub,
  accountId: string,
): { key: string; clientId: string; consent: Consent }[] {
  return [...state.consents]
    .filter(([key]) => key.startsWith(`${accountId} `))
    .map(([key, consent]) => ({ key, clientId: key.slice(accountId.length + 1), consent }));
}

/** Forgets what an account agreed to, and ends its tokens: for one app, or else for all. */
export async function disconnect(hub: Hub, accountId: string, onlyClientId?: string): Promise<void> {
  for (const { key, clientId, consent } of consentsOf(hub, accountId)) {
    if (onlyClientId !== undefined && clientId !== onlyClientId) continue;
    hub.state.consents.delete(key);
    await endGrants(hub.provider, consent);
  }
}

export async function connectedApps(hub: Hub, ctx: Context): Promise<void> {
  const account = await loggedIn(hub, ctx);
  if (!account) {
    ctx.status = 401;
    ctx.body = NOT_LOGGED_IN;
    return;
  }
  if (ctx.method === "POST") {
    await disconnect(hub, account.id, new URLSearchParams(await readText(ctx.req)).get("app") ?? "");
    ctx.status = 303;
    ctx.redirect(ctx.path);
    return;
  }
  const apps: string[] = [];
  for (const { clientId, consent } of consentsOf(hub, account.id)) {
    if (consent.scopeSets.size === 0) continue;
    // A CIMD app's name is in its document, which cannot be fetched while the app is stopped.
    const name = (await hub.provider.Client.find(clientId).catch(() => undefined))?.clientName ?? clientId;
    const scopes = new Set([...consent.scopeSets].flatMap((set) => set.split(" ")));
    const orgs = account.memberships.flatMap(({ org }) => (consent.orgIds.has(org.id) ? org.name : []));
    apps.push(`<form method="post"><fieldset><legend><b>${text(name)}</b></legend>
<small>${text(clientId)}</small><p>Scopes: ${text([...scopes].join(", "))}<br>Organizations: ${text(orgs.join(", ") || "none")}</p>
<button name="app" value="${text(clientId)}">Disconnect</button></fieldset></form>`);
  }
  ctx.body = page(
    "Connected apps",
    `<p>Disconnecting an app ends every token that it has for ${text(account.name)}, also those of its jobs.</p>
${apps.join("") || '<p role="status">No app is connected.</p>'}${TO_HOME}`,
  );
}
