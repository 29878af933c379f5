import { type AdapterPayload, errors } from "oidc-provider";

const MAX_BYTES = 5 * 1024;

export function isLoopback(address: string): boolean {
  return ["localhost", "127.0.0.1", "[::1]"].includes(URL.parse(address)?.hostname ?? "");
}

/** The sandbox's only way out, and it leads nowhere but this machine. */
export async function fetchLoopback(input: RequestInfo | URL, init?: RequestInit): Promise<Response> {
  if (!isLoopback(String(input))) throw new Error("The sandbox fetches from loopback only.");
  return fetch(input, { headers: init?.headers, redirect: "manual", signal: AbortSignal.timeout(30_000) });
}

/**
 * Fetches and checks the document of an `http://localhost` client id. The draft allows https alone, and
 * oidc-provider judges those. This departs from it so that development needs no certificate.
 */
export async function httpDocument(clientId: string): Promise<AdapterPayload | undefined> {
  if (!clientId.startsWith("http://")) return undefined;
  const refuse = (why: string): never => {
    throw Object.assign(new errors.InvalidClient(`The client document ${why}.`), { allow_redirect: false });
  };
  const response = await fetchLoopback(clientId).catch(() => refuse("could not be fetched"));
  if (response.status !== 200) refuse(`was answered with ${response.status}`);
  const body = await response.blob();
  if (body.size > MAX_BYTES) refuse("is over 5 KB");
  const document: AdapterPayload = await new Response(body).json().catch(() => refuse("is not JSON"));
  if (document.client_id !== clientId) refuse("names another client_id");
  if (document.token_endpoint_auth_method !== "none" || "client_secret" in document) refuse("uses a secret");
  return document;
}
