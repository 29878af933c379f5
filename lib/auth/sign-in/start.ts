// Starts a sign-in at the Hub or at the bridged provider. Each function returns the URL to send the browser to.

import { isHuggingFace, isOrgId, isScopeName } from "../../huggingface";
import { asError } from "../base/errors";
import type { RequestContext } from "../http/context";
import { publicOrigin, safeReturnUrl, withQuery } from "../http/urls";
import { findSession, readNotBefore } from "../session/cookie";
import { liveSession } from "../session/create";
import { runAuthJs } from "./authjs";
import type { TransactionProvider } from "./authjs-config";
import { newLoginPrompt } from "./bridge";
import { builtInPage, codeOf, failurePage } from "./failures";
import { askedScopes, assertHubAnswers, baseScopes, planHubRequest, warnIfOriginRedirects } from "./hub";
import { linkName, readPendingLink } from "./linking";
import { offlineUserId } from "./offline";
import type { SignInRequest } from "./request";
import { saveTransaction, type Transaction, wasRefused } from "./transaction";

const MAX_PARAMS_LENGTH = 400;

export async function startSignIn(
  context: RequestContext,
  provider: TransactionProvider,
  request: SignInRequest,
): Promise<string> {
  const { settings, headers } = context;
  const { params, orgId } = request;
  const origin = publicOrigin(settings, headers);
  const returnTo = await safeReturnUrl(context, request.callbackUrl);
  // The app's own form did not open a tab, so the built-in page offers one that does.
  if (isHuggingFace(provider) && settings.frame === "needs_tab" && headers.get("sec-fetch-dest"))
    return builtInPage(context, "needs_tab", returnTo);
  // The form names the account that its page showed, as another tab may have asked about another since.
  const link = request.link ? await readPendingLink(context) : undefined;
  const transaction: Transaction = {
    returnTo,
    confirmedLink:
      link?.provider === provider.id && link.accountId === request.link ? linkName(link) : undefined,
    preview: origin === settings.origin ? undefined : origin,
  };
  if (!isHuggingFace(provider))
    return sendToProvider(context, provider, { ...transaction, provider: provider.id }, params);

  if (request.offline) {
    const userId = await offlineUserId(context, provider).catch(asError);
    if (userId instanceof Error)
      return failurePage(context, codeOf(userId, "Configuration"), returnTo, userId);
    transaction.offlineFor = userId;
  }
  const session = await liveSession(context, await findSession(context));
  if (session) transaction.wasSignedIn = true;
  const { scope, kept, needsConsent } = await planHubRequest(context, session, request);
  params.delete("scope");
  if (needsConsent) params.set("prompt", "consent");
  return sendToProvider(context, provider, { ...transaction, scope, kept, orgId }, params);
}

/** Saves the transaction, and returns the provider's authorization URL. A restart calls this too. */
export async function sendToProvider(
  context: RequestContext,
  provider: TransactionProvider,
  transaction: Transaction,
  params: URLSearchParams = new URLSearchParams(),
): Promise<string> {
  const { returnTo, orgId } = transaction;
  const isHub = isHuggingFace(provider);
  const asked = isHub ? askedScopes(provider, transaction) : [];
  const base = isHub ? baseScopes(provider, transaction) : [];
  const needed = isHub ? askedScopes(provider, { ...transaction, kept: undefined }) : [];
  const scope = needed.filter((name) => !base.includes(name)).join(" ");
  const kept = asked.filter((name) => !needed.includes(name)).join(" ");
  const tooLong = Math.max(scope.length, String(params).length) > MAX_PARAMS_LENGTH;
  if (tooLong || !asked.every(isScopeName) || (orgId && !isOrgId(orgId)))
    return failurePage(context, "bad_request", returnTo);

  try {
    if (isHub) await Promise.all([assertHubAnswers(provider), warnIfOriginRedirects(context, provider)]);
    // The provider's own session outlives a refusal or a sign-out here, and would name the same account again.
    else if (wasRefused(context) || (await hasSignedOut(context)))
      params.set("prompt", newLoginPrompt(provider));
    const query = { ...Object.fromEntries(params), ...(isHub && { scope: asked.join(" "), orgIds: orgId }) };
    const call = { method: "POST", path: withQuery(`signin/${provider.id}`, query), transactionCookies: "" };
    const { url, cookies } = await runAuthJs(context, call, {});
    const saved = { ...transaction, scope: scope || undefined, kept: kept || undefined };
    return withQuery(url, { state: await saveTransaction(context, saved, cookies) });
  } catch (thrown) {
    const error = asError(thrown);
    return failurePage(context, codeOf(error, isHub ? "Configuration" : "provider_failed"), returnTo, error);
  }
}

/** Whether someone has signed out in this browser, and the company has not vouched for anyone here since. */
async function hasSignedOut(context: RequestContext): Promise<boolean> {
  if (readNotBefore(context) === 0) return false;
  return !(await liveSession(context, await findSession(context)))?.hub?.bridgedOrg;
}
