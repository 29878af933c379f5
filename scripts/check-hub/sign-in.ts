// One sign-in of the check: the URL to visit, the callback on loopback, and the code's redemption.
import { createHash, randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { asHubError, type Client, isHubError, type Scope, type Tokens } from "../../lib/huggingface";
import { requestTokens } from "../../lib/huggingface/tokens";
import { HAS_TERMINAL, readLine } from "./terminal";

const WAIT_MINUTES = 3;
/** The Hub's own words could name the user, so only the standard's codes are printed. */
const KNOWN_ERRORS = /^(access_denied|invalid_(scope|request|client)|unauthorized_client|server_error)$/;

export interface Grant {
  tokens: Tokens;
  sendsIss: boolean;
}

/** Asks the user to sign in. Returns the grant, or why there is none. */
export type SignIn = (scopes: Scope[], orgId?: string) => Promise<Grant | string>;

interface Waiting {
  state: string;
  authorizeUrl: string;
  answer(params: URLSearchParams): void;
}

const random = (): string => randomBytes(32).toString("base64url");

/** Listens at `callback`. Throws if its port is busy, unless it may take another. */
export async function listenForCallbacks(
  client: Client & { issuer: string },
  callback: URL,
  mayChangePort: boolean,
): Promise<{ url: URL; signIn: SignIn; close(): void }> {
  const url = new URL(callback);
  let waiting: Waiting | undefined;
  const server = createServer((request, response) => {
    const { pathname, searchParams } = URL.parse(request.url ?? "", url.href) ?? new URL(url.origin);
    const say = (status: number, text: string): void =>
      void response.writeHead(status, { "content-type": "text/plain", connection: "close" }).end(text);
    if (waiting && pathname === `/${waiting.state}`)
      return void response.writeHead(303, { location: waiting.authorizeUrl }).end();
    if (!waiting || pathname !== url.pathname || searchParams.get("state") !== waiting.state)
      return say(404, "The check is not waiting for this. Open the last URL that it printed.");
    say(200, "The check has the Hub's answer. Go back to the terminal.");
    waiting.answer(searchParams);
  });
  const listen = (port: number): Promise<unknown> =>
    once(server.listen(port, url.hostname === "[::1]" ? "::1" : "127.0.0.1"), "listening");
  await listen(Number(url.port)).catch(() => {
    if (!mayChangePort) throw new Error(`Port ${url.port} is busy. Free it, or give --callback another.`);
    console.log(
      `Port ${url.port} is busy, so the check takes another. The Hub allows any port on localhost.`,
    );
    return listen(0);
  });
  url.port = String((server.address() as AddressInfo).port);

  async function callbackFor(state: string, authorizeUrl: string): Promise<URLSearchParams | undefined> {
    const over = new AbortController();
    const params = await new Promise<URLSearchParams | undefined>((resolve) => {
      waiting = { state, authorizeUrl, answer: resolve };
      setTimeout(() => resolve(undefined), WAIT_MINUTES * 60_000).unref();
      if (HAS_TERMINAL) void readLine(over.signal).then(() => resolve(undefined));
    });
    waiting = undefined;
    over.abort();
    return params;
  }

  const signIn: SignIn = async (scopes, orgId) => {
    const [state, verifier] = [random(), random()];
    const query = new URLSearchParams({
      response_type: "code",
      client_id: client.clientId,
      redirect_uri: url.href,
      scope: scopes.join(" "),
      prompt: "consent",
      state,
      nonce: random(),
      code_challenge: createHash("sha256").update(verifier).digest("base64url"),
      code_challenge_method: "S256",
      ...(orgId && { orgIds: orgId }),
    });
    const authorizeUrl = `${client.issuer}/oauth/authorize?${query}`;
    // People paste all that was printed, so a URL with an org's id is reached through a redirect.
    console.log(`Open ${orgId ? `${url.origin}/${state}` : authorizeUrl}`);
    if (HAS_TERMINAL) console.log("If the Hub shows an error and does not send you back, press Enter.");

    const params = await callbackFor(state, authorizeUrl);
    if (!params) return "The Hub did not send you back. Check the app's id, callback URL and scopes.";
    const [code, iss, error] = ["code", "iss", "error"].map((name) => params.get(name));
    if (iss !== null && iss !== client.issuer) return "The answer's iss names another server than the Hub.";
    if (!code) return `The Hub answered with ${error?.match(KNOWN_ERRORS)?.[0] ?? "an error"}.`;
    const grant = { grant_type: "authorization_code", code, code_verifier: verifier, redirect_uri: url.href };
    const tokens = await requestTokens(client, grant, scopes, 20_000).catch(asHubError);
    return isHubError(tokens) ? tokens.message : { tokens, sendsIss: iss !== null };
  };
  return { url, signIn, close: () => server.close().closeAllConnections() };
}
