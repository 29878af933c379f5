import type { Account } from "./accounts";
import { type Repo, repoPath } from "./repos";

const STYLE = `
:root { color-scheme: light dark; background: Canvas; font: 93.75%/1.5 system-ui, sans-serif; --line: #8885 }
body { max-width: 28rem; margin: 0 auto; padding: 2rem 1rem; overflow-wrap: anywhere }
header { border: 1px dashed var(--line); border-radius: .5rem; padding: .5rem .75rem; font-size: .85rem }
h1 { font-size: 1.4rem; margin: 1.75rem 0 .75rem }
h2 { font-size: 1.1rem; margin: 1.5rem 0 .5rem }
pre { white-space: pre-wrap; border: 1px solid var(--line); border-radius: .5rem; padding: .75rem }
button { font: inherit; color: inherit; background: none; border: 1px solid var(--line); border-radius: .5rem;
  padding: .6rem 1rem; cursor: pointer }
button:hover { border-color: currentColor }
.account { display: block; width: 100%; margin: .5rem 0; text-align: left }
.primary { background: #ffd21e; border-color: #ffd21e; color: #000; font-weight: 600 }
small, label { display: block }
label { padding: .2rem 0 }
fieldset { border: 1px solid var(--line); border-radius: .5rem; margin: 1rem 0 }
.long { max-height: 14rem; overflow: auto }`;

export const TO_HOME = '<p><a href="/">Sandbox home</a></p>';

export function text(value: string): string {
  return value.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function layout(bannerHtml: string, title: string, body: string): string {
  return `<!doctype html><html lang="en"><meta name="viewport" content="width=device-width">
<title>${text(title)}</title><link rel="icon" href="data:,"><style>${STYLE}</style>
<header>${bannerHtml}</header>
<main><h1>${text(title)}</h1>${body}</main></html>`;
}

export function page(title: string, body: string): string {
  return layout("<b>Sandbox Hub.</b> This is not Hugging Face, and its accounts are fictional.", title, body);
}

export const NOT_LOGGED_IN = page(
  "Not logged in",
  `<p>Sign in to your app first, and then come back.</p>${TO_HOME}`,
);

export function link(href: string, label: string): string {
  return `<a href="${text(href)}">${text(label)}</a>`;
}

export function list(heading: string, itemsHtml: string[]): string {
  const items = itemsHtml.map((item) => `<li>${item}</li>`).join("");
  return `<h2>${text(heading)}</h2>${items ? `<ul aria-label="${text(heading)}">${items}</ul>` : "<p>None.</p>"}`;
}

export function accountButton(key: string, name: string, about: string): string {
  return `<button class="account" name="account" value="${text(key)}"><b>${text(name)}</b><small>${text(about)}</small></button>`;
}

export function accountPicker(accounts: Record<string, Account>): string {
  const buttons = Object.entries(accounts).map(([key, { name, about, email }]) =>
    accountButton(key, name, `${about} · ${email}`),
  );
  return page("Choose an account", `<form method="post">${buttons.join("")}</form>`);
}

export function consentScreen(app: string, account: Account, scopes: string[], ticked: Set<unknown>): string {
  const orgs = account.memberships.map(
    ({ org }) =>
      `<label><input type="checkbox" name="org" value="${org.id}"${ticked.has(org.id) ? " checked" : ""}> ${text(org.name)}</label>`,
  );
  return page(
    `Authorize ${app}`,
    `<p>It asks ${text(account.name)} for:</p>
<ul>${scopes.map((scope) => `<li><code>${text(scope)}</code></li>`).join("")}</ul>
<form method="post"><fieldset class="long"><legend>Organizations it may access</legend>${orgs.join("") || "None"}</fieldset>
<button class="primary">Authorize</button> <button name="cancel" value="1">Cancel</button></form>
<p><a href="/">Use another account</a></p>`,
  );
}

export function homePage(account: Account | undefined, recent: Repo[], app?: string): string {
  if (!account)
    return page("Not logged in", `<p>You pick an account when you next sign in.</p>${backTo(app)}`);
  const repos = recent.map((repo) => link(repoPath(repo), repo.id));
  return page(
    `Logged in as ${account.name}`,
    `<p>Like the Hub, the sandbox remembers you. Log out here, then sign in to the app again to pick another account.</p>
<form method="post"><button class="primary">Log out of the sandbox</button></form>${backTo(app)}
<p><a href="/settings/connected-applications">Connected apps</a> · <a href="/space">Show the app as a Space</a></p>${list("Recently changed repos", repos)}`,
  );
}

export function errorPage(message: string, app?: string): string {
  return page("Request refused", `<p role="alert">${text(message)}</p>${backTo(app)}`);
}

function backTo(app: string | undefined): string {
  return app ? `<p>${link(app, "Back to the app")}</p>` : "";
}
