// Gets a file from the Hub, and makes the answer safe to serve from the app's origin.
import { unescape as decode } from "node:querystring";
import { type Client, HubError, hubFetch, isLoopback } from "../../huggingface";
import { filePath, type HubFile, parseFilePath } from "./path";

/** How long the Hub may take to begin its answer. The body has no limit. */
const HEADERS_TIMEOUT_MS = 30_000;
const MAX_REDIRECTS = 5;
const SENT_HEADERS = ["range", "if-range", "if-none-match", "if-modified-since"];
const KEPT_HEADERS = ["accept-ranges", "content-length", "content-range", "etag", "last-modified"];
/** Types that a browser can only show. None has a "+", as any XML can hold script. */
const MEDIA = /^(image|video|audio|font)\/[\w.-]+$/;

export interface Download extends Pick<Client, "fetch"> {
  hubUrl: string;
  accessToken?: string;
  /** Judges each file before it is asked for, also one to which the Hub redirects. */
  isAllowed(file: HubFile): Promise<boolean>;
}

/** Returns the Hub's last answer, or nothing if a file on the way was not allowed. Throws a `HubError`. */
export async function download(
  request: Request,
  file: HubFile,
  hub: Download,
): Promise<Response | undefined> {
  // Without the first, the size and the ranges would be those of compressed bytes. Without the second, `fetch` sends
  // `no-cache`, to which a server answers with the whole file and not with 304.
  const headers = new Headers({ "accept-encoding": "identity", "cache-control": "max-age=0" });
  for (const [name, value] of request.headers) if (SENT_HEADERS.includes(name)) headers.set(name, value);
  // Several ranges would come back under a content type that we replace, so that request gets the whole file.
  if (headers.get("range")?.includes(",")) headers.delete("range");
  if (hub.accessToken) headers.set("authorization", `Bearer ${hub.accessToken}`);

  let url = new URL(filePath(file), hub.hubUrl);
  let named: HubFile | undefined = file;
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    if (named && !(await hub.isAllowed(named))) return undefined;
    const response = await send(url, request, headers, hub.fetch);
    const location = response.status >= 300 && response.status < 400 && response.headers.get("location");
    // A signed URL's refusal says nothing about what the user may read.
    const isUnexplained = url.origin !== hub.hubUrl && response.status >= 400 && response.status !== 416;
    if (!location && !isUnexplained) return response;

    discard(response);
    const next = location && URL.parse(location, url);
    const isSafe = next && (isLoopback(next.href) ? isLoopback(hub.hubUrl) : next.protocol === "https:");
    if (!isSafe) break;
    const isOnHub = next.origin === hub.hubUrl;
    if (!isOnHub) headers.delete("authorization");
    const [, ...segments] = next.pathname.split("/").map((segment) => decode(segment));
    named = isOnHub ? parseFilePath(segments) : undefined;
    url = next;
  }
  throw new HubError("bad_response");
}

function send(url: URL, request: Request, headers: Headers, fetch: Client["fetch"]): Promise<Response> {
  const call = new AbortController();
  const timer = setTimeout(
    () => call.abort(new DOMException("Timed out", "TimeoutError")),
    HEADERS_TIMEOUT_MS,
  );
  const signal = AbortSignal.any([request.signal, call.signal]);
  const init = { method: request.method, headers, signal, fetch, timeoutMs: Number.POSITIVE_INFINITY };
  return hubFetch(url, init).finally(() => clearTimeout(timer));
}

/** Frees the connection of an answer whose body is not needed. */
export function discard(response: Response): void {
  void response.body?.cancel().catch(() => {});
}

/** Returns the response that streams the Hub's answer to the browser. Only the headers that are named here pass. */
export function fileResponse(answer: Response): Response {
  const headers = new Headers({
    // The browser may keep the file, but has to pass the guard before each use. Compression would spoil its ranges.
    "cache-control": "private, no-cache, no-transform",
    // A Cache-Control in next.config.ts replaces the line above. Next.js does keep this one.
    vary: "cookie",
    "x-content-type-options": "nosniff",
    ...(answer.status !== 304 && inertHeaders(answer.headers.get("content-type") ?? "")),
  });
  for (const [name, value] of answer.headers) if (KEPT_HEADERS.includes(name)) headers.set(name, value);
  // `fetch` has undone any compression, so the length is no longer the body's.
  if (answer.headers.has("content-encoding")) headers.delete("content-length");
  // Next.js 16 drops Content-Length, also for HEAD. The size then stands in Content-Range, or in this header of the Hub's.
  const size = answer.status === 200 && headers.get("content-length");
  if (size) headers.set("x-linked-size", size);
  return new Response(answer.body, { status: answer.status, headers });
}

// The type alone has to keep a file from running script, as a policy in next.config.ts replaces the one set here.
function inertHeaders(contentType: string): Record<string, string> {
  const type = contentType.split(";")[0]?.trim().toLowerCase() ?? "";
  if (MEDIA.test(type)) return { "content-type": type };
  const policy = { "content-security-policy": "sandbox" };
  if (type === "application/json" || type === "text/vtt") return { ...policy, "content-type": type };
  if (type.startsWith("text/")) return { ...policy, "content-type": "text/plain; charset=utf-8" };
  // An <img> shows an SVG without its scripts. Opened by itself, the file is saved.
  const kept = type === "image/svg+xml" ? type : "application/octet-stream";
  return { ...policy, "content-type": kept, "content-disposition": "attachment" };
}
