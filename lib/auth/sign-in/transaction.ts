// What a sign-in remembers between its start and its callback. The transaction travels encrypted as the OAuth `state`,
// so that it reaches another browser too. Its secrets stay in a cookie, one for each sign-in, so that tabs do not
// overwrite each other. Having that cookie is what ties a `state` to this browser (RFC 6749, 10.12).
import { randomBytes } from "node:crypto";
import { seal, unseal } from "../base/seal";
import type { RequestContext } from "../http/context";
import { type CookieChange, cookieChange, cookieRemoval, readCookie, setCookies } from "../http/cookies";
import { readNotBefore } from "../session/cookie";
import { authJsCookieName, type TransactionProvider } from "./authjs-config";

const STATE_PURPOSE = "hf-auth.flow";
const TRANSACTION_SECONDS = 24 * 60 * 60;
const RETRY_SECONDS = 15 * 60;
const MAX_TRANSACTIONS = 6;
const CHECKS = ["pkceCodeVerifier", "nonce"] as const;

/** What a sign-in is for. */
export interface Transaction {
  /** The bridged provider's id. Absent for the Hub. */
  provider?: string;
  returnTo: string;
  /** Beyond the configured scopes, separated by spaces. */
  scope?: string;
  /** Further scopes that the session had, which are given up if the Hub refuses the request. */
  kept?: string;
  orgId?: string;
  /** The Hub id of the user who is making a grant for the vault. Absent for an ordinary sign-in. */
  offlineFor?: string;
  /** The `linkName` of the link that the user has agreed to. */
  confirmedLink?: string;
  /** The origin of the Vercel preview that this sign-in belongs to. */
  preview?: string;
  /** If this is a restart, when the first attempt began. */
  restarted?: number;
  /** Whether it began from a session. */
  wasSignedIn?: boolean;
}

/** What a callback's `state` holds. */
export interface State extends Transaction {
  /** The suffix of the name of the transaction's cookie. */
  id: string;
  /** For a callback that arrived twice: where the first request was sent. */
  firstAnswer?: string;
}

function cookieName({ settings }: RequestContext, id: string): string {
  return `${settings.cookies.prefix}flow.${id}`;
}

/** Returns the ids of the sign-ins that this browser has begun and not finished, oldest first. */
export function unfinishedIds(context: RequestContext): string[] {
  const prefix = cookieName(context, "");
  const cookies = context.jar.getAll().filter(({ name, value }) => value && name.startsWith(prefix));
  return cookies.map(({ name }) => name.slice(prefix.length)).sort();
}

/** An id is the time in base 36, and eight random characters. */
export function startedAt(id: string): number {
  return Number.parseInt(id.slice(0, -8), 36);
}

/** Keeps the PKCE verifier and nonce from Auth.js's cookies in one small cookie, and returns the `state`. */
export async function saveTransaction(
  context: RequestContext,
  transaction: Transaction,
  fromAuthJs: CookieChange[],
): Promise<string> {
  const { settings } = context;
  const values = CHECKS.map(async (check) => {
    const name = authJsCookieName(settings, check);
    return (await unseal(settings.secrets, name, fromAuthJs.find((cookie) => cookie.name === name)?.value))
      ?.value;
  });
  const id = Date.now().toString(36) + randomBytes(4).toString("hex");
  const abandoned = unfinishedIds(context)
    .slice(0, 1 - MAX_TRANSACTIONS)
    .slice(0, MAX_TRANSACTIONS);
  const value = [readNotBefore(context), ...(await Promise.all(values))].join(".");
  await setCookies(context, [
    ...abandoned.map((old) => cookieRemoval(context, cookieName(context, old))),
    cookieChange(context, cookieName(context, id), value, TRANSACTION_SECONDS),
  ]);
  return sealState(context, { ...transaction, id });
}

export function sealState({ settings }: RequestContext, state: State): Promise<string> {
  return seal(settings.secrets, STATE_PURPOSE, state, TRANSACTION_SECONDS);
}

/** Returns what is in a `state` that this app made for `provider`. That does not prove which browser it was made for. */
export async function openState(
  { settings }: RequestContext,
  provider: TransactionProvider,
  sealed: string | null,
): Promise<State | undefined> {
  const state = await unseal<State>(settings.secrets, STATE_PURPOSE, sealed);
  return state && (state.provider ?? settings.provider?.id) === provider.id ? state : undefined;
}

/**
 * Removes a transaction's cookie, and returns its secrets as the Cookie header that Auth.js expects. Returns nothing
 * if this browser did not begin the sign-in, or has signed out since.
 */
export async function takeTransaction(
  context: RequestContext,
  { id }: State,
  providerId: string,
): Promise<string | undefined> {
  const { settings } = context;
  const name = cookieName(context, id);
  const [notBefore, ...values] = readCookie(context, name)?.split(".") ?? [];
  if (notBefore !== undefined) await setCookies(context, [cookieRemoval(context, name)]);
  if (notBefore !== String(readNotBefore(context)) || values.length !== CHECKS.length) return undefined;
  const pairs = CHECKS.map(async (check, index) => {
    const cookie = authJsCookieName(settings, check);
    return `${cookie}=${await seal(settings.secrets, cookie, { value: values[index], provider: providerId }, 60)}`;
  });
  return (await Promise.all(pairs)).join("; ");
}

/** Notes that the Hub did not list this browser's user in the required org, for their next try. */
export function noteMissingOrg(context: RequestContext): Promise<void> {
  const name = `${context.settings.cookies.prefix}retry`;
  return setCookies(context, [cookieChange(context, name, "1", RETRY_SECONDS)]);
}

/** Returns whether the last sign-in here failed for a missing org, and forgets it. */
export async function takeMissingOrg(context: RequestContext): Promise<boolean> {
  const name = `${context.settings.cookies.prefix}retry`;
  if (!readCookie(context, name)) return false;
  await setCookies(context, [cookieRemoval(context, name)]);
  return true;
}

/** Notes whether the account that the bridged provider named last was turned away. It stays until one gets in. */
export async function noteRefusal(context: RequestContext, isRefused: boolean): Promise<void> {
  const name = `${context.settings.cookies.prefix}refused`;
  if (isRefused) await setCookies(context, [cookieChange(context, name, "1", TRANSACTION_SECONDS)]);
  else if (wasRefused(context)) await setCookies(context, [cookieRemoval(context, name)]);
}

export function wasRefused(context: RequestContext): boolean {
  return readCookie(context, `${context.settings.cookies.prefix}refused`) !== undefined;
}
