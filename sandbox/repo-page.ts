// A plain view of a repo: its files, one file's text, and its commits.
import { isUtf8 } from "node:buffer";
import type { Context } from "koa";
import type { Hub } from "./callers";
import { loggedIn } from "./interactions";
import { link, list, page, TO_HOME, text } from "./pages";
import { reposShownTo } from "./repo-access";
import { repoPath } from "./repos";
import type { Params } from "./router";

const MAX_SHOWN_BYTES = 100_000;
const MAX_SHOWN_COMMITS = 20;

export async function repoPage(hub: Hub, ctx: Context, { type = "model", id, path }: Params): Promise<void> {
  const repos = reposShownTo(hub.state, await loggedIn(hub, ctx));
  const repo = repos.find((known) => known.type === type && known.id === id);
  const bytes = path === undefined ? undefined : repo?.files.get(path);
  if (!repo || (path && !bytes)) {
    ctx.status = 404;
    const why = repo ? "The repo has no such file." : "There is no such repo, or it is private to others.";
    ctx.body = page("Not found", `<p>${why}</p>${TO_HOME}`);
    return;
  }
  if (path && bytes) {
    ctx.body = page(path, `${contents(bytes)}<p>${link(repoPath(repo), `Back to ${repo.id}`)}</p>`);
    return;
  }
  const files = [...repo.files].map(([name, { length }]) => {
    const href = `${repoPath(repo)}/blob/main/${name.split("/").map(encodeURIComponent).join("/")}`;
    return `${link(href, name)} <small>${length} bytes</small>`;
  });
  const commits = repo.commits
    .slice(0, MAX_SHOWN_COMMITS)
    .map(({ title, author, date }) => `${text(title)} <small>${text(author)}, ${date.toUTCString()}</small>`);
  ctx.body = page(
    repo.id,
    `<p>A ${repo.private ? "private" : "public"} ${repo.type}.</p>${list("Files", files)}${list("Latest commits", commits)}${TO_HOME}`,
  );
}

function contents(bytes: Buffer): string {
  if (!isUtf8(bytes) || bytes.includes(0)) return `<p>This is a binary file of ${bytes.length} bytes.</p>`;
  const cut =
    bytes.length > MAX_SHOWN_BYTES ? `<p>Only the first ${MAX_SHOWN_BYTES} bytes are shown.</p>` : "";
  return `${cut}<pre>${text(bytes.toString("utf8", 0, MAX_SHOWN_BYTES))}</pre>`;
}
