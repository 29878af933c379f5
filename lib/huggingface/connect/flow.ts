// One attempt to connect, which a cookie keeps while the browser is at the Hub. Each has its own, so tabs do not collide.
import { decode, encode } from "@auth/core/jwt";
import type { Scope } from "../scopes";

const COOKIE_PREFIX = "hf-connect.";
/** Long enough to make a Hub account on the way. */
const FLOW_SECONDS = 60 * 60;
/** Bounds the cookies that abandoned attempts add to a request. */
const MAX_FLOWS = 3;

export interface Flow {
  /** The app's user who began it. */
  userId: string;
  state: string;
  nonce: string;
  verifier: string;
  scopes: Scope[];
  returnTo: string;
}

/** A request's cookies, and the changes to them that its response has to carry. */
export interface Jar {
  request: Request;
  origin: string;
  basePath: string;
  changes: string[];
}

export async function keepFlow(jar: Jar, flow: Flow, secret: string[]): Promise<void> {
  // A browser sends the oldest cookie first.
  for (const name of [...flowCookies(jar).keys()].slice(0, 1 - MAX_FLOWS)) setCookie(jar, name, "");
  const name = cookieName(flow.state);
  setCookie(jar, name, await encode({ token: { flow }, secret, salt: name, maxAge: FLOW_SECONDS }));
}

/** Returns the flow that a callback's `state` names, if this browser has it, and removes its cookie. */
export async function takeFlow(jar: Jar, state: string, secret: string[]): Promise<Flow | undefined> {
  const name = cookieName(state);
  const token = flowCookies(jar).get(name);
  if (!token) return undefined;
  setCookie(jar, name, "");
  return (await decode<{ flow: Flow }>({ token, secret, salt: name }).catch(() => undefined))?.flow;
}

function cookieName(state: string): string {
  return COOKIE_PREFIX + state.slice(0, 12);
}

function flowCookies({ request }: Jar): Map<string, string> {
  const cookies = (request.headers.get("cookie") ?? "").matchAll(/(?:^|; *)([\w.-]+)=([^;]+)/g);
  const pairs = [...cookies].map(([, name = "", value = ""]) => [name, value] as const);
  return new Map(pairs.filter(([name]) => name.startsWith(COOKIE_PREFIX)));
}

function setCookie({ request, origin, basePath, changes }: Jar, name: string, value: string): void {
  // In a Space's frame, a browser keeps only a partitioned cookie.
  const site =
    request.headers.get("sec-fetch-dest") === "iframe"
      ? "SameSite=None; Secure; Partitioned"
      : `SameSite=Lax${origin.startsWith("https:") ? "; Secure" : ""}`;
  // If the app's `userId` sets a cookie, Next.js merges these with it, and drops a Max-Age of 0. A date survives that.
  const end = value ? `Max-Age=${FLOW_SECONDS}` : `Expires=${new Date(0).toUTCString()}`;
  changes.push(`${name}=${value}; Path=${basePath}; ${end}; HttpOnly; ${site}`);
}
