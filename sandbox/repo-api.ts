// The routes that list, describe, create and delete repos.
import { text } from "node:stream/consumers";
import type { Context } from "koa";
import { z } from "zod";
import { idFor } from "./accounts";
import { parseJson } from "./body";
import { ApiError, findCaller, type Hub, requireCaller } from "./callers";
import { allRepos, assertMay, changeableRepo, isVisible, readableRepo } from "./repo-access";
import { decodeFile, InlineFile, repoUrl } from "./repo-files";
import { newCommit, ownerOf, REPO_TYPES, type Repo } from "./repos";
import type { Params } from "./router";

const RepoName = z.object({
  type: z.enum(REPO_TYPES).default("model"),
  organization: z
    .string()
    .regex(/^[\w.-]+$/)
    .nullish(),
  name: z
    .string()
    .max(96)
    .regex(/^(?!.*(--|\.\.))\w([\w.-]*\w)?$/, "Use letters, digits and _, with single - or . between them"),
});
const NewRepo = RepoName.extend({
  visibility: z.enum(["public", "private"]).optional(),
  private: z.boolean().optional(),
  sdk: z.string().optional(),
  files: z.array(InlineFile).default([]),
});

export async function listRepos(hub: Hub, ctx: Context, { type }: Params): Promise<void> {
  const query = ctx.URL.searchParams;
  const author = query.get("author");
  const search = query.get("search")?.toLowerCase() ?? "";
  const caller = await findCaller(hub, ctx);
  const repos = allRepos(hub.state)
    .filter((repo) => repo.type === type && (!author || ownerOf(repo) === author))
    .filter((repo) => isVisible(repo, caller) && repo.id.toLowerCase().includes(search))
    .sort((a, b) => b.commits[0].date.getTime() - a.commits[0].date.getTime());

  const cursor = Buffer.from(query.get("cursor") ?? "", "base64").toString();
  const start = query.get("cursor") ? Number(cursor.match(/^from:(\d+)$/)?.[1]) : 0;
  if (Number.isNaN(start)) throw new ApiError(400, "Error parsing pagination cursor");
  const end = start + Math.min(Number(query.get("limit") ?? 1000), 1000);
  if (end < repos.length) {
    query.set("cursor", btoa(`from:${end}`));
    ctx.set("link", `<${hub.provider.issuer}${ctx.path}?${query}>; rel="next"`);
  }
  const usual = query.has("full") ? undefined : ["private", "likes", "downloads", "sdk", "tags", "createdAt"];
  ctx.body = repos.slice(start, end).map((repo) => describe(repo, query, usual));
}

export async function repoInfo(hub: Hub, ctx: Context, params: Params): Promise<void> {
  ctx.body = describe(await readableRepo(hub, ctx, params), ctx.URL.searchParams);
}

export async function createRepo(hub: Hub, ctx: Context): Promise<void> {
  const caller = await requireCaller(hub, ctx);
  const { account, clientId } = caller;
  const { type, organization, name, visibility, files, ...body } = parseJson(NewRepo, await text(ctx.req));
  const repo: Repo = {
    type,
    id: `${organization ?? account.handle}/${name}`,
    private: visibility === "private" || body.private === true,
    sdk: body.sdk,
    likes: 0,
    downloads: 0,
    createdBy: { accountId: account.id, clientId },
    // A new repo on the Hub is never empty: it has a .gitattributes.
    files: new Map([[".gitattributes", Buffer.from("*.bin filter=lfs\n")], ...files.map(decodeFile)]),
    commits: [newCommit("initial commit", account.handle)],
  };
  assertMay(caller, "create", repo);
  if (
    allRepos(hub.state).some(
      (other) => other.type === type && other.id.toLowerCase() === repo.id.toLowerCase(),
    )
  ) {
    throw new ApiError(409, `You already created this ${type} repo: ${repo.id}`);
  }
  hub.state.repos.push(repo);
  ctx.body = { url: repoUrl(hub, repo), name: repo.id, id: idFor(repo.id) };
}

export async function deleteRepo(hub: Hub, ctx: Context): Promise<void> {
  const { account } = await requireCaller(hub, ctx);
  const { type, organization, name } = parseJson(RepoName, await text(ctx.req));
  const { repo } = await changeableRepo(
    hub,
    ctx,
    { type, id: `${organization ?? account.handle}/${name}` },
    "delete",
  );
  hub.state.repos = hub.state.repos.filter((other) => other !== repo);
  hub.state.sampleRepos = hub.state.sampleRepos.filter((other) => other !== repo);
  ctx.body = "OK";
}

/** Returns a repo's `usual` fields, or all that the sandbox has. As on the Hub, `expand` replaces them. */
function describe(repo: Repo, query: URLSearchParams, usual?: string[]): object {
  const { id, sdk, likes, downloads, commits, files } = repo;
  const fields = {
    author: ownerOf(repo),
    private: repo.private,
    disabled: false,
    likes,
    tags: [],
    sha: commits[0].id,
    lastModified: commits[0].date,
    createdAt: commits.at(-1)?.date,
    siblings: [...files.keys()].map((rfilename) => ({ rfilename })),
    ...(repo.type === "space" ? { sdk, runtime: { stage: "RUNNING" } } : { downloads, gated: false }),
  };
  const expanded = [...query.getAll("expand"), ...query.getAll("expand[]")];
  const names = expanded.length > 0 ? expanded : usual;
  const shown = Object.entries(fields).filter(([name]) => names?.includes(name) ?? true);
  return { _id: idFor(id), id, ...Object.fromEntries(shown) };
}
