import { HubError, type HubErrorCode } from "./errors";
import { isObject, type JsonObject, oneOf } from "./json";
import { block, requestedWait, secondsBlocked } from "./rate-limit";

/** The public Hub, and the default issuer. */
export const HUB_URL = "https://huggingface.co";

const OAUTH_ERRORS = ["invalid_client", "invalid_grant", "invalid_scope", "invalid_request"] as const;
/** OAuth errors that say "not now", whatever status they come with. */
const OAUTH_OUTAGES = ["server_error", "temporarily_unavailable", "slow_down"];

/** The options of `hubFetch`. */
export interface HubRequest extends RequestInit {
  /** The time limit for the whole response, body included. Default 5,000. With `Infinity`, only `signal` ends the call. */
  timeoutMs?: number;
  /** When the Hub asks for a wait, only calls with the same key wait. A model's name makes a good key. */
  limitKey?: string;
  fetch?: typeof fetch;
}

/**
 * Calls `fetch` with a timeout, and never retries. Throws a `HubError` for a 429, a 5xx, a timeout or a network fault,
 * and returns any other response. While the Hub has asked a caller to wait, it throws without sending the request.
 * It follows a redirect only with `redirect: "follow"`, and never with a `URLSearchParams` body, which may hold a token.
 */
export async function hubFetch(input: RequestInfo | URL, request: HubRequest = {}): Promise<Response> {
  const { timeoutMs = 5000, fetch: send = fetch, signal, limitKey, ...init } = request;
  const url = new URL(input instanceof Request ? input.url : input);
  // One user's wait must not hold up another. At the token endpoint all users share the app's credentials, and
  // only the form tells them apart.
  const form = init.body instanceof URLSearchParams ? init.body : "";
  const caller = [
    url.origin,
    url.pathname,
    new Headers(init.headers).get("authorization"),
    form,
    limitKey,
  ].join(" ");
  const wait = secondsBlocked(caller);
  if (wait > 0) throw new HubError("rate_limited", { retryAfter: wait });

  const response = await send(input, {
    ...init,
    cache: "no-store",
    // `fetch` itself drops the Authorization header at another origin, but would send a form again.
    redirect: form ? "manual" : (init.redirect ?? "manual"),
    signal: timeoutMs === Number.POSITIVE_INFINITY ? signal : withTimeout(signal, timeoutMs),
  }).catch(throwTransportError);

  const { status } = response;
  const retryAfter = requestedWait(response.headers);
  if (retryAfter) block(caller, retryAfter);
  if (status !== 429 && status < 500) return response;
  void response.body?.cancel().catch(() => {});
  const outage = status === 504 ? "timeout" : "unreachable";
  throw new HubError(status === 429 ? "rate_limited" : outage, { status, retryAfter });
}

/** Calls `hubFetch`, and returns the JSON object in a successful response. Every failure throws a `HubError`. */
export async function hubJson(input: RequestInfo | URL, request?: HubRequest): Promise<JsonObject> {
  const response = await hubFetch(input, request);
  const body = parseObject(await response.text().catch(throwTransportError));
  if (response.ok && body) return body;
  throw new HubError(errorCode(response.status, body?.error), { status: response.status });
}

/** Resolves when `issuer` answers as an OpenID provider under that very name. Throws a `HubError` otherwise. @internal */
export async function pingHub(issuer: string, request?: HubRequest): Promise<void> {
  const metadata = await hubJson(`${issuer}/.well-known/openid-configuration`, request);
  if (metadata.issuer !== issuer) throw new HubError("bad_response");
}

// Node 20 can garbage-collect an `AbortSignal.timeout` that only `AbortSignal.any` refers to. A timer holds this one.
function withTimeout(signal: RequestInit["signal"], timeoutMs: number): AbortSignal {
  if (!signal) return AbortSignal.timeout(timeoutMs);
  const timeout = new AbortController();
  setTimeout(() => timeout.abort(new DOMException("Timed out", "TimeoutError")), timeoutMs).unref();
  return AbortSignal.any([signal, timeout.signal]);
}

function errorCode(status: number, error: unknown): HubErrorCode {
  const known = oneOf(OAUTH_ERRORS, error === "unauthorized_client" ? "invalid_client" : error);
  if (known) return known;
  if (oneOf(OAUTH_OUTAGES, error)) return "unreachable";
  // A 400 or 403 that names an error is the Hub's refusal, even if the name is new to us. One that names none may
  // be a firewall's page.
  const named = typeof error === "string";
  if (status === 401 || (status === 403 && named)) return "unauthorized";
  return (status === 400 && named) || error === "access_denied" ? "invalid_request" : "bad_response";
}

function parseObject(body: string): JsonObject | undefined {
  try {
    const value: unknown = JSON.parse(body);
    return isObject(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

// The error from `fetch` is dropped, as it can quote a header, and so a token.
function throwTransportError(error: unknown): never {
  throw new HubError(isObject(error) && error.name === "TimeoutError" ? "timeout" : "unreachable");
}
