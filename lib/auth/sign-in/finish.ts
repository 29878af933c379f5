// Handles the callback from the Hub or from the bridged provider. Auth.js speaks the protocol, and this adds the
// destination, restarts and previews. Each function returns the URL to send the browser to.

import { isHuggingFace } from "../../huggingface";
import { checkRequest } from "../access/authorize";
import { needsSignIn } from "../access/denial";
import { asError } from "../base/errors";
import type { RequestContext } from "../http/context";
import { absoluteUrl, CANCELLED_PARAM, publicOrigin, withQuery } from "../http/urls";
import { findSession, isNewerThan, readNotBefore } from "../session/cookie";
import { liveSession } from "../session/create";
import type { Session } from "../session/schema";
import type { Call } from "./authjs";
import type { TransactionProvider } from "./authjs-config";
import { runSignIn } from "./complete";
import { builtInPage, codeOf, failurePage, oauthErrorOf, refusalPage } from "./failures";
import { askedScopes, heldScopes, wouldDropScope } from "./hub";
import { LinkNeedsConfirming, savePendingLink } from "./linking";
import { saveOfflineGrant } from "./offline";
import { answerOnce, earlierAnswer } from "./repeat";
import { sendToProvider } from "./start";
import {
  noteMissingOrg,
  noteRefusal,
  openState,
  type State,
  startedAt,
  type Transaction,
  takeTransaction,
  unfinishedIds,
} from "./transaction";

/** A sign-in that takes longer is restarted, as the provider's code may have expired. */
const FINISH_WITHIN_MS = 15 * 60_000;

/** The failures of a bridged sign-in that are about the account, so that another account may get in. */
const REFUSES_ACCOUNT =
  /^(company_(unverified|domain|not_member|policy)|not_member|AccessDenied|OAuthAccountNotLinked)$/;

/** How the Hub may say that an app cannot have a scope. Its exact answer is not known. */
const MAY_REFUSE_SCOPE = /^(invalid_scope|invalid_request|unauthorized_client)$/;

export async function finishSignIn(
  context: RequestContext,
  provider: TransactionProvider,
  params: URLSearchParams,
): Promise<string> {
  const { settings, headers } = context;
  const state = await openState(context, provider, params.get("state"));
  const path = `${settings.basePath}/callback/${provider.id}`;
  // Only production's callback URL is registered, so production passes a preview's callback on to the preview.
  if (state?.preview && publicOrigin(settings, headers) === settings.origin)
    return `${state.preview}${path}?${params}`;

  const code = params.get("code");
  const answer = (): Promise<string> => answerCallback(context, provider, params, state);
  const mayRedeem = code && state && unfinishedIds(context).includes(state.id);
  return mayRedeem ? answerOnce(context, { path, state, code }, answer) : answer();
}

async function answerCallback(
  context: RequestContext,
  provider: TransactionProvider,
  params: URLSearchParams,
  state: State | undefined,
): Promise<string> {
  const cookies = state && (await takeTransaction(context, state, provider.id));
  const session = await liveSession(context, await findSession(context));
  const isHub = isHuggingFace(provider);
  const refusal = params.get("error");
  if (!state) return refusal ? refusalPage(context, params, { isHub }) : failurePage(context, "unknown_flow");
  const { id, firstAnswer, ...transaction } = state;
  const { returnTo, offlineFor } = transaction;
  // Auth.js checks `iss` only beside a code. RFC 9207 wants no answer from another server believed, not even an error.
  if (isHub && params.getAll("iss").some((iss) => iss !== context.settings.issuer))
    return failurePage(context, "bad_response", returnTo, "The callback's iss is not the Hub's.");

  // A restart drops the code and signs in again, which the user does not see: the provider remembers them.
  const restart = (changes?: Partial<Transaction>): Promise<string> =>
    sendToProvider(context, provider, { ...transaction, restarted: startedAt(id), ...changes });
  const restartOnce = async (otherwise: string, cause?: Error): Promise<string> => {
    if (!transaction.restarted) return restart();
    // If the callback arrived twice, at instances that share no store, the other request has signed the user in.
    if (session && isNewerThan(session, transaction.restarted)) return returnTo;
    return failurePage(context, otherwise, returnTo, cause);
  };

  if (refusal === "access_denied") {
    if (!isHub) await noteRefusal(context, true);
    else if (session || transaction.wasSignedIn) return afterCancel(context, session, returnTo);
  }
  if (refusal && cookies && transaction.kept && MAY_REFUSE_SCOPE.test(refusal))
    return restart({ kept: undefined });
  if (refusal) return refusalPage(context, params, { isHub, returnTo });

  // The first request's answer removes the transaction's cookie. If that is still here, the answer was lost.
  if (firstAnswer) return cookies ? restartOnce("unknown_flow") : firstAnswer;
  if (!cookies) {
    // Anyone can send such a link. It must neither change a session nor undo a sign-out.
    if (offlineFor) {
      const code = session?.hub?.userId === offlineFor && params.get("code");
      return (
        (code && (await earlierAnswer(context, { state, code }))) ||
        failurePage(context, "unknown_flow", returnTo)
      );
    }
    if (session?.hub) return returnTo;
    if (session || readNotBefore(context) > 0) return failurePage(context, "began_elsewhere", returnTo);
    return restartOnce(context.settings.frame === "signs_in" ? "frame_cookies" : "unverified");
  }
  if (isHub && wouldDropScope(provider, state, session))
    return restart({ kept: [transaction.kept, ...heldScopes(session)].join(" "), restarted: undefined });
  if (Date.now() - startedAt(id) > FINISH_WITHIN_MS) return restartOnce("unknown_flow");

  const query = { code: params.get("code"), iss: params.get("iss"), callbackUrl: returnTo };
  const path = withQuery(`callback/${provider.id}`, query);
  const call = { method: "GET", path, transactionCookies: cookies };
  return redeem(context, provider, call, transaction).catch(async (thrown: unknown) => {
    const error = asError(thrown);
    if (error instanceof LinkNeedsConfirming) {
      await savePendingLink(context, { ...error.link, scope: state.scope, orgId: state.orgId });
      return builtInPage(context, "confirm_link", returnTo);
    }
    const code = codeOf(error, isHub ? "bad_response" : "provider_failed");
    if (isHub && code === "not_member") await noteMissingOrg(context);
    if (!isHub && REFUSES_ACCOUNT.test(code)) await noteRefusal(context, true);
    const isCodeRefused = isHub ? code === "invalid_grant" : oauthErrorOf(error) === "invalid_grant";
    return isCodeRefused ? restartOnce(code, error) : failurePage(context, code, returnTo, error);
  });
}

/** Where Cancel on the Hub leads someone who was signed in: back, unless their session has ended meanwhile. */
async function afterCancel(
  context: RequestContext,
  session: Session | undefined,
  returnTo: string,
): Promise<string> {
  const check = session?.hub && (await checkRequest(context, { fresh: true }));
  if (!session || (check && !check.ok && needsSignIn(check)))
    return failurePage(context, "cancelled_signed_out", returnTo);
  const page = new URL(absoluteUrl(context, returnTo));
  page.search += `${page.search && "&"}${CANCELLED_PARAM}=1`;
  return page.href;
}

async function redeem(
  context: RequestContext,
  provider: TransactionProvider,
  call: Call,
  transaction: Transaction,
): Promise<string> {
  const { offlineFor, confirmedLink, returnTo } = transaction;
  const hubScopes = isHuggingFace(provider) ? askedScopes(provider, transaction) : undefined;
  if (offlineFor && hubScopes) {
    await saveOfflineGrant(context, call, { userId: offlineFor, asked: hubScopes, returnTo });
    return returnTo;
  }
  const { url, signedIn } = await runSignIn(context, { call, hubScopes, confirmedLink });
  // The app's `signIn` callback can also refuse by naming a page of its own.
  if (!hubScopes) await noteRefusal(context, !signedIn);

  // On a preview, Auth.js was told production's origin.
  const { settings, headers } = context;
  const origin = publicOrigin(settings, headers);
  const onThisOrigin = url.replace(encodeURIComponent(settings.origin), encodeURIComponent(origin));
  return url.startsWith(`${settings.origin}/`) || url === settings.origin
    ? origin + onThisOrigin.slice(settings.origin.length)
    : onThisOrigin;
}
