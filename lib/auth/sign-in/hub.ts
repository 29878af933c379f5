// What is particular to the Hub at the start of a sign-in: scopes, organizations, and whether it can work at all.
import {
  asHubError,
  CIMD_PATH,
  type HuggingFaceProvider,
  hasScope,
  isScopeName,
  pingHub,
  type Scope,
  splitScopes,
} from "../../huggingface";
import { checkRequest } from "../access/authorize";
import { needsSignIn } from "../access/denial";
import { log } from "../base/log";
import type { RequestContext } from "../http/context";
import { isNewerThan } from "../session/cookie";
import type { Session } from "../session/schema";
import type { SignInRequest } from "./request";
import { type State, startedAt, type Transaction, takeMissingOrg, unfinishedIds } from "./transaction";

const CHECK_EVERY_MS = 5 * 60_000;
const RETRY_WITHIN_MS = 15 * 60_000;

const checkedAt = { hub: 0, origin: 0 };

/** Returns the scopes that a sign-in names beyond the base ones, and whether the Hub has to show its consent screen. */
export async function planHubRequest(
  context: RequestContext,
  session: Session | undefined,
  { scopes, offline, needsConsent }: SignInRequest,
): Promise<{ scope: string; kept?: string; needsConsent: boolean }> {
  const held = heldScopes(session);
  // A job gets only what it names, and what the check of `orgId` may need.
  const forJob = held.filter((scope) => offline && scope === "read-memberships" && context.settings.orgId);
  // A member who was turned away may have left the org unselected, or the Hub may list it only under this scope.
  const forRetry = (await takeMissingOrg(context)) ? ["read-memberships"] : [];
  return {
    scope: [...forJob, ...scopes, ...forRetry].join(" "),
    // The Hub grants only what each request names.
    kept: offline || (held.length > 0 && (await isLockedOut(context))) ? undefined : held.join(" "),
    needsConsent: needsConsent || forRetry.length > 0,
  };
}

/**
 * Whether a user whose session has ended has just tried twice to sign in, and not come back. The Hub may refuse a scope on a
 * page of its own, and with no session to sign out of, nothing else would stop us from asking for it every time.
 */
async function isLockedOut(context: RequestContext): Promise<boolean> {
  const tries = unfinishedIds(context).filter((id) => Date.now() - startedAt(id) < RETRY_WITHIN_MS);
  if (tries.length < 2) return false;
  const check = await checkRequest(context, { profile: true });
  return !check.ok && needsSignIn(check);
}

/** Returns the scopes that a session has from the Hub's consent screen. */
export function heldScopes(session: Session | undefined): Scope[] {
  return session?.hub && !session.hub.bridgedOrg ? session.hub.tokens.scopes.filter(isScopeName) : [];
}

/** Whether another tab has signed in since `state` was made, with a scope that finishing this sign-in would drop. */
export function wouldDropScope(
  provider: HuggingFaceProvider,
  state: State,
  session: Session | undefined,
): boolean {
  if (state.offlineFor || state.restarted || !session || !isNewerThan(session, startedAt(state.id)))
    return false;
  const asked = askedScopes(provider, state);
  return heldScopes(session).some((scope) => !hasScope(asked, scope));
}

/** Returns the scopes that every transaction of this kind asks for. */
export function baseScopes({ hub }: HuggingFaceProvider, { offlineFor }: Transaction): Scope[] {
  return offlineFor ? ["openid"] : hub.scopes;
}

/** Returns all the scopes that a transaction asks for. */
export function askedScopes(provider: HuggingFaceProvider, transaction: Transaction): Scope[] {
  const asked = splitScopes(
    [...baseScopes(provider, transaction), transaction.kept, transaction.scope].join(" "),
  );
  // With read-memberships a role no longer proves that an org was granted. Its `canPay`, under read-billing, does.
  const needsBilling =
    transaction.orgId && asked.includes("read-memberships") && !asked.includes("read-billing");
  return needsBilling ? [...asked, "read-billing"] : asked;
}

/** Throws a `HubError` if the Hub is down, as our message is better than the browser's. The Hub is asked only rarely. */
export async function assertHubAnswers({ hub: { client } }: HuggingFaceProvider): Promise<void> {
  if (Date.now() - checkedAt.hub <= CHECK_EVERY_MS) return;
  const error = await pingHub(client.issuer, { fetch: client.fetch }).catch(asHubError);
  // The request is anonymous, so its rate limit is shared with whoever else has this server's IP address.
  if (error && error.code !== "rate_limited") throw error;
  checkedAt.hub = Date.now();
}

/** Logs it if the Hub would meet a redirect at the CIMD document. The Hub then fails on its own page, unseen by the app. */
export async function warnIfOriginRedirects(
  { settings: { origin }, headers }: RequestContext,
  { hub }: HuggingFaceProvider,
): Promise<void> {
  // A request that came in on the origin itself was not redirected.
  const isOnOrigin = (headers.get("x-forwarded-host") ?? headers.get("host")) === new URL(origin).host;
  if (!hub.usesCimd || isOnOrigin || Date.now() - checkedAt.origin <= CHECK_EVERY_MS) return;
  checkedAt.origin = Date.now();
  const init = { redirect: "manual", cache: "no-store", signal: AbortSignal.timeout(2000) } as const;
  const response = await fetch(origin + CIMD_PATH, init).catch(() => undefined);
  void response?.body?.cancel().catch(() => {});
  const location = response?.headers.get("location");
  if (!location) return;
  log("origin_redirects", {
    message: `${origin} redirects to ${URL.parse(location, origin)?.origin}, and the Hub follows no redirect to the app's client document. Set AUTH_URL to the origin that visitors end up on.`,
  });
}
