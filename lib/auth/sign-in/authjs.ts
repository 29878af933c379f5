// Calls Auth.js's core. NextAuth()'s own handlers would read AUTH_URL raw, turn 127.0.0.1 into localhost, and
// reduce most failures to "Configuration".
import { Auth, type AuthConfig as CoreConfig, raw, skipCSRFCheck } from "@auth/core";
import { asError } from "../base/errors";
import type { RequestContext } from "../http/context";
import type { CookieChange } from "../http/cookies";
import { publicOrigin } from "../http/urls";
import { reportError } from "../session/callbacks";
import { authJsCookieName, coreConfig, PLACEHOLDER } from "./authjs-config";

/** One request to Auth.js. */
export interface Call {
  /** Below the base path, with its query: `callback/github?code=…`. */
  path: string;
  method: string;
  body?: string;
  contentType?: string;
  /** For a step of the library's own transaction: the cookies to show Auth.js, in place of the request's. */
  transactionCookies?: string;
}

/** Where Auth.js would redirect, and the cookies that it would set. */
export interface StepResult {
  url: string;
  cookies: CookieChange[];
}

/** Returns Auth.js's answer as it is, for the routes that only read: its pages, `csrf` and `providers`. */
export function askAuthJs(context: RequestContext, call: Call): Promise<Response> {
  return Auth(toRequest(context, call, false), coreConfig(context.settings));
}

/** Runs one step of a sign-in with `changes` to the config. Throws what went wrong. The caller has checked the origin. */
export async function runAuthJs(
  context: RequestContext,
  call: Call,
  changes: Partial<CoreConfig>,
): Promise<StepResult> {
  const { settings } = context;
  const base = coreConfig(settings);
  const errors: Error[] = [];
  const result: Response | { redirect?: string; cookies?: CookieChange[] } = await Auth(
    toRequest(context, call, changes.jwt !== undefined),
    {
      ...base,
      ...(call.transactionCookies !== undefined && { redirectProxyUrl: undefined }),
      ...changes,
      raw,
      skipCSRFCheck,
      logger: { ...base.logger, error: (error) => void errors.push(error) },
    },
  ).catch((error: unknown) => {
    if (errors.at(-1) !== error) errors.push(asError(error));
    return {};
  });

  const { redirect, cookies = [] } = result instanceof Response ? {} : result;
  // Auth.js logs the error that ends a sign-in last. The caller reports that one, with its cause named.
  const fatal = redirect ? undefined : (errors.pop() ?? new Error("Auth.js did not redirect."));
  for (const error of errors) if (error !== fatal) reportError(settings, error);
  if (!redirect) throw fatal;
  return { url: redirect, cookies: cookies.filter(({ name }) => !name.startsWith(PLACEHOLDER)) };
}

function toRequest(
  { settings, headers: incoming }: RequestContext,
  call: Call,
  withSession: boolean,
): Request {
  const headers = new Headers([...incoming]);
  for (const name of ["x-auth-return-redirect", "content-length", "content-type"]) headers.delete(name);
  if (call.contentType) headers.set("content-type", call.contentType);

  // Auth.js answers 500 to a callbackUrl that is not a URL. In a cookie, that would last until the browser is closed.
  const damaged = (pair: string): boolean =>
    pair.startsWith(`${authJsCookieName(settings, "callbackUrl")}=`) &&
    !isUrl(new URLSearchParams(pair).values().next().value ?? "");
  const pairs = (call.transactionCookies ?? incoming.get("cookie") ?? "").split(/; */);
  const kept = pairs.filter((pair) => !damaged(pair) && !pair.startsWith(PLACEHOLDER));
  headers.set("cookie", [...kept, ...(withSession ? [`${PLACEHOLDER}=1`] : [])].join("; "));

  // Only one callback URL is registered, so a preview names production's.
  const origin = call.transactionCookies === undefined ? publicOrigin(settings, incoming) : settings.origin;
  const { path, method, body } = call;
  const url = new URL(`${origin}${settings.basePath}/${path}`);
  if (!url.searchParams.getAll("callbackUrl").every(isUrl)) url.searchParams.delete("callbackUrl");
  return new Request(url, { method, headers, body });
}

/** Whether Auth.js takes this as a destination: a path, or an http or https URL. */
function isUrl(value: string): boolean {
  return /^https?:$/.test(URL.parse(value, value.startsWith("/") ? "http://any" : undefined)?.protocol ?? "");
}
