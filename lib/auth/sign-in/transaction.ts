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
  orgId?: string;
  /** The Hub id of the user who is making a grant for the vault. Absent for an ordinary sign-in. */
  offlineFor?: string;
  /** The `linkName` of the link that the user has agreed to. */
  confirmedLink?: string;
  /** The origin of the Vercel preview that this sign-in belongs to. */
  preview?: string;
  restarted?: boolean;
  /** Whether it began from a session. */
  wasSignedIn?: boolean;
}

/** What a callback's `state` holds. */
export interface State extends Transaction {
  /** The suffix of the name of the transaction's cookie. */
  id: string;
  iat: number;
}

/** Keeps the PKCE verifier and nonce from Auth.js's cookies in one small cookie, and returns the `state`. */
export async function saveTransaction(
  context: RequestContext,
  transaction: Transaction,
  fromAuthJs: CookieChange[],
): Promise<string> {
  const { settings, jar } = context;
  const values = CHECKS.map(async (check) => {
    const name = authJsCookieName(settings, check);
    return (await unseal(settings.secrets, name, fromAuthJs.find((cookie) => cookie.name === name)?.value))
      ?.value;
  });
  // An id begins with the time, so the oldest of the abandoned sign-ins sort first.
  const id = Date.now().toString(36) + randomBytes(4).toString("hex");
  const prefix = `${settings.cookies.prefix}flow.`;
  const others = jar.getAll().flatMap(({ name, value }) => (value && name.startsWith(prefix) ? name : []));
  const abandoned = others
    .sort()
    .slice(0, 1 - MAX_TRANSACTIONS)
    .slice(0, MAX_TRANSACTIONS);
  const value = [readNotBefore(context), ...(await Promise.all(values))].join(".");
  await setCookies(context, [
    ...abandoned.map((name) => cookieRemoval(context, name)),
    cookieChange(context, prefix + id, value, TRANSACTION_SECONDS),
  ]);
  return seal(settings.secrets, STATE_PURPOSE, { ...transaction, id }, TRANSACTION_SECONDS);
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
  const name = `${settings.cookies.prefix}flow.${id}`;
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
