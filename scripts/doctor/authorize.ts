// Asks the Hub's authorize URL as a visitor who is not logged in, and reads what the answer proves.
import { asHubError, type HubError, hubFetch, isHubError, isLoopback } from "../../lib/huggingface";

export interface AuthorizeCheck {
  issuer: string;
  clientId: string;
  callback: string;
  scopes: string[];
  fetch?: typeof fetch;
}

const FIX_DOCUMENT = "To find out why, run npm run doctor -- URL.";
const ONLY_A_SIGN_IN_SHOWS =
  "whether the Hub can use the CIMD document. It raised no objection, but it can still fail on the consent screen, which only a logged-in user reaches. Sign in once to find out.";

async function ask({
  issuer,
  clientId,
  callback,
  scopes,
  fetch,
}: AuthorizeCheck): Promise<Response | HubError> {
  const query = new URLSearchParams({
    response_type: "code",
    client_id: clientId,
    redirect_uri: callback,
    scope: scopes.join(" "),
    state: "doctor",
    code_challenge: "A".repeat(43),
    code_challenge_method: "S256",
  });
  const answer = await hubFetch(`${issuer}/oauth/authorize?${query}`, { fetch, timeoutMs: 15_000 }).catch(
    asHubError,
  );
  if (!isHubError(answer)) await answer.body?.cancel();
  return answer;
}

/** Returns whether anything answers at a CIMD client id, which nothing does before the app is deployed. */
async function isServed({ issuer, clientId }: AuthorizeCheck): Promise<boolean> {
  // The sandbox fetches from this machine only.
  if (isLoopback(issuer) && !isLoopback(clientId)) return false;
  const init = { method: "HEAD", redirect: "manual", signal: AbortSignal.timeout(10_000) } as const;
  return fetch(clientId, init).then(Boolean, () => false);
}

/** Returns what the Hub refuses of the client and its callback URL. If that is nothing, shows how much this proves. */
export async function checkAuthorize(
  check: AuthorizeCheck,
  show: (label: string, value: string) => void,
): Promise<string[]> {
  const { clientId, callback } = check;
  const usesCimd = /^https?:\/\//.test(clientId);
  const client = usesCimd ? "the CIMD document" : "the client id";
  // A Hub may send a stranger to log in before it looks at the request. Only if it refuses a wrong one does a pass count.
  const control = await ask({ ...check, callback: "https://not-registered.invalid/callback" });
  const answer = await ask(check);
  const headers = isHubError(answer) ? undefined : answer.headers;
  const location = URL.parse(headers?.get("location") ?? "");
  const error = (location?.href.startsWith(callback) && location.searchParams.get("error")) || "";
  const reason = answer.status === 400 ? (headers?.get("x-error-message") ?? "") : error;

  if (usesCimd && answer.status === 400 && !(await isServed(check))) {
    show("Not checked", `${client}. The Hub refuses it for now, as it cannot be fetched from ${clientId}.`);
    return [];
  }
  if (/^(invalid|unauthorized)[ _]client/i.test(reason))
    return [`The Hub refuses ${client}. ${usesCimd ? FIX_DOCUMENT : "Check AUTH_HUGGINGFACE_ID."}`];
  if (/scope/i.test(reason))
    return ["The Hub refuses one of the scopes. Allow them all for your app on the Hub, or ask for fewer."];
  if (answer.status === 400) {
    const where = usesCimd ? "the CIMD document" : "your app on the Hub";
    return [
      `The Hub refuses the sign-in request. Either ${where} does not list the callback URL ${callback}, or it lacks a scope.`,
    ];
  }
  // The Hub has answered 502 for a document that it did not like. It is an outage unless another client is answered.
  if (
    usesCimd &&
    answer.status === 502 &&
    (await ask({ ...check, clientId: "no-such-client" })).status === 400
  )
    return ["The Hub fails on the CIMD document. Try without cimd.extra and cimd.logo."];

  if (isHubError(answer) || answer.status >= 400 || error || control.status !== 400)
    show("Not checked", `${client} and the callback URL, as the Hub's answer to a stranger proves nothing.`);
  else if (usesCimd) show("Not checked", ONLY_A_SIGN_IN_SHOWS);
  else show("Authorize URL", `accepts ${client} and the callback URL`);
  return [];
}

/** Prints a warning if a client id is a public URL with a port. */
export function warnOfPort(clientId: string): void {
  if (URL.parse(clientId)?.port && !isLoopback(clientId)) {
    console.log(
      `\nWarning: the client id ${clientId} has a port, which the CIMD draft advises against and a Hub may refuse. Serve the app on port 443.`,
    );
  }
}
