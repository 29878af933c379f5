import { CIMD_PATH, cimdProblem, isObject } from "../../lib/huggingface";
import { checkAuthorize } from "./authorize";

const MAX_BYTES = 5 * 1024;
const GATE =
  "A protection gate or a login is in front of it, and the Hub cannot pass one. Use the public production domain.";

/** Fetches a deployment's document as the Hub would, with no cookies or redirects, then asks the Hub. Returns what is wrong. */
export async function checkCimd(
  origin: string,
  issuer: string,
  show: (label: string, value: string) => void,
): Promise<string[]> {
  const url = `${origin}${CIMD_PATH}`;
  const response = await fetch(url, { redirect: "manual", signal: AbortSignal.timeout(10_000) }).catch(
    () => undefined,
  );
  const body = await response?.text().catch(() => undefined);
  if (!response || body === undefined) return ["It did not answer. Check the URL, DNS and the certificate."];

  const { status, headers } = response;
  if (status >= 300 && status < 400) {
    // A gate's query string can hold a token.
    const target = headers.get("location")?.split("?")[0] ?? "";
    const fix = target.endsWith(CIMD_PATH) ? "Set AUTH_URL to the origin that it redirects to." : GATE;
    return [`It redirects (${status}) to ${JSON.stringify(target)}, and the Hub follows no redirect. ${fix}`];
  }
  if (status === 401 || status === 403) return [`It answers ${status}. ${GATE}`];
  if (status !== 200)
    return [`It answers ${status}, not 200. Open ${origin}/signin to see any problem with the settings.`];

  const document: unknown = await new Response(body).json().catch(() => undefined);
  if (!isObject(document)) return [`It is not a JSON object. If it is a web page: ${GATE}`];
  const { client_id: id, redirect_uris: uris, token_endpoint_auth_method: method } = document;
  const faults = [
    cimdProblem(origin, issuer),
    id !== url &&
      `Its client_id is ${JSON.stringify(id)}, which does not match its own URL. Set AUTH_URL to ${origin}, or check that other origin.`,
    !(Array.isArray(uris) && uris.length > 0) && "It lists no redirect_uris.",
    (method !== "none" || "client_secret" in document) &&
      'It must use token_endpoint_auth_method "none", and hold no secret.',
    !headers.get("content-type")?.includes("json") && "Its content type is not JSON.",
    Buffer.byteLength(body) > MAX_BYTES && "It is over 5 KB, the size that servers are advised to accept.",
  ];
  const found = faults.filter((fault) => typeof fault === "string");
  if (found.length > 0) return found;
  return checkAuthorize(
    { issuer, clientId: url, callback: String([uris].flat()[0]), scopes: ["openid"] },
    show,
  );
}
