// The routes that commit and list a repo's files.
import { hash } from "node:crypto";
import { text } from "node:stream/consumers";
import type { Context } from "koa";
import { z } from "zod";
import { idFor } from "./accounts";
import { parseJson } from "./body";
import { ApiError, type Hub } from "./callers";
import { changeableRepo, readableRepo } from "./repo-access";
import { newCommit, type Repo, repoPath } from "./repos";
import type { Params } from "./router";

const MAX_FILE_MIB = 10;
const HOUR_MS = 60 * 60_000;

const Path = z
  .string()
  .refine(
    (path) => path.split("/").every((part) => !["", ".", "..", ".git"].includes(part)),
    "Invalid file path",
  );
export const InlineFile = z.object({
  path: Path,
  content: z.string(),
  encoding: z.enum(["base64", "utf-8"]).default("utf-8"),
});
const Preupload = z.object({ files: z.array(z.object({ path: Path, size: z.number() })) });
const PathsInfo = z.object({ paths: z.array(z.string()), expand: z.boolean().optional() });
const CommitHeader = z.object({
  key: z.literal("header"),
  value: z.object({ summary: z.string().min(1), parentCommit: z.string().optional() }),
});
const Operation = z.discriminatedUnion("key", [
  z.object({ key: z.literal("file"), value: InlineFile }),
  z.object({ key: z.literal("deletedFile"), value: z.object({ path: Path }) }),
]);

export function repoUrl({ provider }: Hub, repo: Repo): string {
  return provider.issuer + repoPath(repo);
}

export function decodeFile({ path, content, encoding }: z.infer<typeof InlineFile>): [string, Buffer] {
  const bytes = Buffer.from(content, encoding);
  assertSmall(path, bytes.length);
  return [path, bytes];
}

/** Tells the client to send each file inside the commit, where the Hub would send some to LFS or Xet. */
export async function preupload(hub: Hub, ctx: Context, params: Params): Promise<void> {
  await changeableRepo(hub, ctx, params, "write");
  const { files } = parseJson(Preupload, await text(ctx.req));
  for (const { path, size } of files) assertSmall(path, size);
  ctx.body = { files: files.map(({ path }) => ({ path, uploadMode: "regular", shouldIgnore: false })) };
}

export async function commit(hub: Hub, ctx: Context, params: Params): Promise<void> {
  const { repo, caller } = await changeableRepo(hub, ctx, params, "write");
  if (ctx.query.create_pr) throw new ApiError(400, "The sandbox lacks pull requests. Commit to main.");
  assertMayCommit(hub, caller.account.handle);
  const [header = "", ...lines] = (await text(ctx.req)).trim().split("\n");
  const { summary, parentCommit = "" } = parseJson(CommitHeader, header).value;
  if (!repo.commits[0].id.startsWith(parentCommit)) {
    throw new ApiError(412, "A commit has happened since. Please refresh and try again.");
  }
  // The operations change a copy, so that a commit which fails halfway changes nothing.
  const files = new Map(repo.files);
  for (const line of lines) {
    const { key, value } = parseJson(Operation, line);
    if (key === "file") files.set(...decodeFile(value));
    else if (!files.delete(value.path)) throw entryNotFound(value.path);
  }
  const head = newCommit(summary, caller.account.handle);
  repo.files = files;
  repo.commits.unshift(head);
  ctx.body = {
    success: true,
    commitOid: head.id,
    commitUrl: `${repoUrl(hub, repo)}/commit/${head.id}`,
    hookOutput: "",
  };
}

export async function listCommits(hub: Hub, ctx: Context, params: Params): Promise<void> {
  const { commits } = await readableRepo(hub, ctx, params);
  ctx.body = commits.map(({ author, ...commit }) => ({
    ...commit,
    message: "",
    authors: [{ user: author, avatar: `/avatars/${idFor(author)}.svg` }],
  }));
}

export async function listFiles(hub: Hub, ctx: Context, params: Params): Promise<void> {
  const { files } = await readableRepo(hub, ctx, params);
  const prefix = params.path ? `${params.path}/` : "";
  const entries = new Map<string, object>();
  for (const file of files.keys()) {
    if (!file.startsWith(prefix)) continue;
    const parts = file.slice(prefix.length).split("/");
    const deepest = ctx.query.recursive === "true" ? parts.length : 1;
    for (let depth = 1; depth <= deepest; depth++) {
      const path = prefix + parts.slice(0, depth).join("/");
      entries.set(path, entry(path, files.get(path)));
    }
  }
  if (params.path && entries.size === 0) throw entryNotFound(params.path);
  ctx.body = [...entries.values()];
}

/** Describes those of the paths that exist. The sandbox keeps no history, so each one's last commit is the head. */
export async function pathsInfo(hub: Hub, ctx: Context, params: Params): Promise<void> {
  const { files, commits } = await readableRepo(hub, ctx, params);
  const { paths, expand } = parseJson(PathsInfo, await text(ctx.req));
  const { id, title, date } = commits[0];
  ctx.body = paths
    .filter((path) => [...files.keys()].some((file) => `${file}/`.startsWith(`${path}/`)))
    .map((path) => ({
      ...entry(path, files.get(path)),
      lastCommit: expand ? { id, title, date } : undefined,
    }));
}

function entry(path: string, bytes: Buffer | undefined): object {
  return bytes
    ? { type: "file", path, size: bytes.length, oid: hash("sha1", bytes) }
    : { type: "directory", path, size: 0 };
}

function assertMayCommit({ state }: Hub, handle: string): void {
  const recent = [...state.repos, ...state.sampleRepos]
    .flatMap(({ commits }) => commits)
    .filter(({ author, date }) => author === handle && Date.now() - date.getTime() < HOUR_MS);
  if (recent.length < state.commitsPerHour) return;
  throw new ApiError(
    429,
    `You have exceeded the rate limit for repository commits (${state.commitsPerHour} per hour)`,
  );
}

function assertSmall(path: string, bytes: number): void {
  if (bytes <= MAX_FILE_MIB * 2 ** 20) return;
  throw new ApiError(
    413,
    `${path} is over the sandbox's limit of ${MAX_FILE_MIB} MiB a file, as it has no LFS or Xet. Try a smaller file.`,
  );
}

export function entryNotFound(path: string): ApiError {
  return new ApiError(404, `${path} does not exist on "main"`, "EntryNotFound");
}
