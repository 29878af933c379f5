import { HubError } from "./errors";
import { isObject, type JsonObject, oneOf } from "./json";
import { block, requestedWait, secondsBlocked } from "./rate-limit";

export const HUB_URL = "https://huggingface.co";

const OAUTH_ERRORS = ["invalid_client", "invalid_grant", "invalid_scope", "invalid_request"] as const;

export interface HubRequest extends RequestInit {
  /** Covers the body too. Default 5,000. */
  timeoutMs?: number;
  fetch?: typeof fetch;
}

/**
 * `fetch` with a timeout, that holds back while the Hub has asked it to wait. It never retries.
 * An outage or a 429 throws a `HubError`; any other response is returned.
 */
export async function hubFetch(input: RequestInfo | URL, request: HubRequest = {}): Promise<Response> {
  const { timeoutMs = 5000, fetch: send = fetch, signal, ...init } = request;
  const url = new URL(input instanceof Request ? input.url : input);
  // Limits count for each caller, so one user's 429 must not hold up another.
  const caller = `${url.origin}${url.pathname} ${new Headers(init.headers).get("authorization")}`;
  const wait = secondsBlocked(caller);
  if (wait > 0) throw new HubError("rate_limited", { retryAfter: wait });

  const timeout = AbortSignal.timeout(timeoutMs);
  const response = await send(input, {
    ...init,
    cache: "no-store",
    redirect: "manual",
    signal: signal ? AbortSignal.any([signal, timeout]) : timeout,
  }).catch(throwTransportError);

  const { status } = response;
  const retryAfter = requestedWait(response.headers);
  if (retryAfter) block(caller, retryAfter);
  if (status !== 429 && status < 500) return response;
  void response.body?.cancel().catch(() => {});
  throw new HubError(status === 429 ? "rate_limited" : "unreachable", { status, retryAfter });
}

/** `hubFetch` for a JSON object. Every failure throws a `HubError`. */
export async function hubJson(input: RequestInfo | URL, request?: HubRequest): Promise<JsonObject> {
  const response = await hubFetch(input, request);
  const body = parseObject(await response.text().catch(throwTransportError));
  if (response.ok && body) return body;

  const { status } = response;
  const error = body?.error === "unauthorized_client" ? "invalid_client" : body?.error;
  // A 400 that names an error is a verdict, even when we do not know the name.
  const refusal = status === 400 && typeof error === "string" ? "invalid_request" : "bad_response";
  const fallback = status === 401 ? "unauthorized" : refusal;
  throw new HubError(oneOf(OAUTH_ERRORS, error) ?? fallback, { status });
}

/** Resolves when `issuer` answers as an OpenID provider under that very name. */
export async function pingHub(issuer: string): Promise<void> {
  const metadata = await hubJson(`${issuer}/.well-known/openid-configuration`);
  if (metadata.issuer !== issuer) throw new HubError("bad_response");
}

function parseObject(body: string): JsonObject | undefined {
  try {
    const value: unknown = JSON.parse(body);
    return isObject(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

// The original error is dropped: it can quote a header, and so a token.
function throwTransportError(error: unknown): never {
  throw new HubError(isObject(error) && error.name === "TimeoutError" ? "timeout" : "unreachable");
}
