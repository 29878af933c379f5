// The app's origin, and the page on it at which an attempt ends.
import type { HuggingFaceProvider } from "../provider";
import { destinationOn } from "../requests";
import type { ConnectionErrorCode } from "./failures";

const ERROR_PARAM = "huggingface_error";
/** The flow's cookie holds the destination, and has to fit in a reverse proxy's 4 KB of headers. */
const MAX_RETURN_PATH = 800;

/** Returns the origin in the provider's settings, or else the one that the request names. */
export function originOf({ clientMetadata }: HuggingFaceProvider, { headers, url }: Request): string {
  const first = (name: string): string | undefined => headers.get(name)?.split(",")[0]?.trim();
  const own = new URL(url);
  const scheme = first("x-forwarded-proto") === "https" ? "https:" : own.protocol;
  const named = `${scheme}//${first("x-forwarded-host") ?? first("host") ?? own.host}`;
  return (URL.parse(clientMetadata?.client_id ?? named) ?? own).origin;
}

/** Returns `target` as a path on `origin`, or nothing if it leads elsewhere or back to the connection's own routes. */
export function returnPath(target: unknown, origin: string, basePath: string): string | undefined {
  const url = destinationOn(origin, target);
  if (!url) return undefined;
  if (
    ["connect", "disconnect", "callback"].some((action) =>
      `${url.pathname}/`.startsWith(`${basePath}/${action}/`),
    )
  )
    return undefined;
  // A page that posts its own URL would otherwise go on showing an earlier failure.
  if (url.searchParams.has(ERROR_PARAM)) url.searchParams.delete(ERROR_PARAM);
  return [url.href.slice(origin.length), url.pathname].find((path) => path.length <= MAX_RETURN_PATH);
}

/** Returns `path` with a failure's code at the end of its query, which otherwise stays as it is spelt. */
export function withError(path: string, code: ConnectionErrorCode): string {
  return path.replace(/^[^#]*/, (page) => `${page}${page.includes("?") ? "&" : "?"}${ERROR_PARAM}=${code}`);
}
