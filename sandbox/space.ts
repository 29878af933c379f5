// A page that shows an app in a frame, as the Hub shows a Space.
import type { Context } from "koa";
import type { Hub } from "./callers";
import { isLoopback } from "./documents";
import { lastCallback } from "./interactions";
import { errorPage, text } from "./pages";

/** A Space's frame may do all this. It may not lead the whole tab away. */
const ALLOWED =
  "allow-downloads allow-forms allow-modals allow-pointer-lock allow-popups allow-popups-to-escape-sandbox allow-same-origin allow-scripts allow-storage-access-by-user-activation";

/** Each `app` in the query gets a frame. With none, it is the app that last asked for a sign-in. */
export function spacePage({ state }: Hub, ctx: Context): void {
  const asked = ctx.URL.searchParams.getAll("app");
  const apps = asked.length > 0 ? asked : [lastCallback(state)?.origin ?? "http://localhost:3000"];
  if (!apps.every(isOnThisMachine)) {
    ctx.status = 400;
    ctx.body = errorPage("`app` must be a whole URL on this machine, such as http://localhost:3000.");
    return;
  }
  if (state.framesWithoutReferrer) ctx.set("referrer-policy", "no-referrer");
  const frames = apps.map(
    (app) =>
      `<iframe title="${text(app)}" src="${text(app)}" sandbox="${ALLOWED}" style="flex:1;border:0"></iframe>`,
  );
  ctx.body = `<!doctype html><html lang="en" style="color-scheme:light dark"><meta name="viewport" content="width=device-width">
<title>Sandbox Space</title><link rel="icon" href="data:,">
<body style="margin:0;height:100vh;display:flex;flex-direction:column;font:.85rem/1.5 system-ui">
<header style="padding:.5rem 1rem;border-bottom:1px dashed #888"><b>Sandbox Hub.</b> This is how the Hub shows a Space.
If the frame stays empty, start your app with <code>SPACE_HOST=localhost</code>.</header>${frames.join("")}</body></html>`;
}

function isOnThisMachine(url: string): boolean {
  return /^https?:/.test(url) && isLoopback(url);
}
