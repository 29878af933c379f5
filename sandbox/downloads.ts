// Serves a repo's files. As on the Hub, a large one comes from a signed URL on another origin.
import { createHmac, hash, randomBytes } from "node:crypto";
import { extname } from "node:path";
import { Readable } from "node:stream";
import { gzipSync } from "node:zlib";
import type { Context } from "koa";
import { ApiError, findCaller, type Hub } from "./callers";
import { allRepos, assertPastGate, isVisible, readableRepo } from "./repo-access";
import { entryNotFound } from "./repo-files";
import { type Repo, repoPath } from "./repos";
import type { Params } from "./router";

const SIGNING_KEY = randomBytes(32);
const hashes = new WeakMap<Buffer, string>();

/** Answers a `resolve` path, which only says where the file is. */
export async function resolveFile(hub: Hub, ctx: Context, params: Params): Promise<void> {
  const { type = "model", id = "", revision = "", path = "" } = params;
  const renamed = allRepos(hub.state).find((repo) => repo.type === type && repo.formerId === id);
  if (renamed && isVisible(renamed, await findCaller(hub, ctx)))
    return redirect(ctx, 307, repoPath(renamed) + ctx.path.slice(ctx.path.indexOf("/resolve/")));

  const { repo, bytes } = await findFile(hub, ctx, params);
  ctx.set("x-repo-commit", repo.commits[0].id);
  if (bytes.length < hub.state.largeFileBytes) {
    const file = [revision, path].map(encodeURIComponent).join("/");
    return redirect(ctx, 307, `/api/resolve-cache/${type}s/${id}/${file}`);
  }
  const name = hashOf(bytes) + encodeURIComponent(extname(path));
  ctx.set({ "x-linked-etag": `"${hashOf(bytes)}"`, "x-linked-size": String(bytes.length) });
  redirect(ctx, 302, `${hub.storageUrl}/storage/${name}?signature=${sign(hashOf(bytes))}`);
}

/** Sends a file from the Hub's own origin, where the caller needs the token. */
export async function download(hub: Hub, ctx: Context, params: Params): Promise<void> {
  const { bytes } = await findFile(hub, ctx, params);
  send(hub, ctx, bytes, extname(params.path ?? ""));
}

/** Sends a large file to whoever has its signed URL. */
export function downloadSigned(hub: Hub, ctx: Context, { digest = "", extension = "" }: Params): void {
  if (ctx.get("authorization")) throw new ApiError(400, "A signed URL takes no Authorization header.");
  const files = allRepos(hub.state).flatMap((repo) => [repo.files, ...(repo.refs?.values() ?? [])]);
  const bytes = files.flatMap((some) => [...some.values()]).find((known) => hashes.get(known) === digest);
  if (!bytes || ctx.query.signature !== sign(digest)) throw new ApiError(403, "The signature is wrong.");
  send(hub, ctx, bytes, extension);
}

async function findFile(hub: Hub, ctx: Context, params: Params): Promise<{ repo: Repo; bytes: Buffer }> {
  const { revision = "", path = "", ...names } = params;
  const repo = await readableRepo(hub, ctx, names);
  assertPastGate(repo, await findCaller(hub, ctx));
  const bytes = (repo.refs?.get(revision) ?? (await readableRepo(hub, ctx, params)).files).get(path);
  if (!bytes) throw entryNotFound(path);
  return { repo, bytes };
}

function send({ state }: Hub, ctx: Context, bytes: Buffer, extension: string): void {
  ctx.status = 200;
  ctx.type = extension;
  ctx.type ||= "application/octet-stream";
  ctx.etag = hashOf(bytes);
  ctx.set({
    "accept-ranges": "bytes",
    "cache-control": "public, max-age=31536000",
    "set-cookie": "hub=1; Path=/",
  });
  if (ctx.fresh) {
    ctx.status = 304;
    return;
  }

  let body = bytes;
  const range = rangeOf(ctx, bytes.length);
  if (range) {
    body = bytes.subarray(...range);
    ctx.status = body.length > 0 ? 206 : bytes.length > 0 ? 416 : 200;
    // @huggingface/hub learns a file's size from the Content-Range of its first byte, also for an empty file.
    const part = body.length > 0 ? `${range[0]}-${range[0] + body.length - 1}` : "*";
    ctx.set("content-range", `bytes ${part}/${bytes.length}`);
  } else if (ctx.type.startsWith("text/") && ctx.get("accept-encoding").includes("gzip")) {
    ctx.set("content-encoding", "gzip");
    body = gzipSync(bytes);
  }
  ctx.body = state.downloadPause ? Readable.from(withPause(body, state.downloadPause(ctx.res))) : body;
  ctx.length = body.length;
}

/** Returns the start and the end of the one range that a request asks for, if that applies. */
function rangeOf(ctx: Context, size: number): [number, number] | undefined {
  const [, from, to] = ctx.get("range").match(/^bytes=(\d*)-(\d*)$/) ?? [];
  if (!(from || to) || ![ctx.etag, ""].includes(ctx.get("if-range"))) return undefined;
  return from ? [Number(from), to ? Number(to) + 1 : size] : [Math.max(size - Number(to), 0), size];
}

async function* withPause(bytes: Buffer, pause: Promise<unknown>): AsyncGenerator<Buffer> {
  yield bytes.subarray(0, 1);
  await pause;
  yield bytes.subarray(1);
}

function redirect(ctx: Context, status: number, location: string): void {
  ctx.status = status;
  ctx.set("location", location);
}

function hashOf(bytes: Buffer): string {
  const digest = hashes.get(bytes) ?? hash("sha1", bytes);
  hashes.set(bytes, digest);
  return digest;
}

function sign(digest: string): string {
  return createHmac("sha256", SIGNING_KEY).update(digest).digest("hex");
}
