// Starts and finishes a sign-in with any provider. Each function returns the URL to send the browser to.

import { asError } from "../base/errors";
import type { RequestContext } from "../http/context";
import { readCookie, setCookies } from "../http/cookies";
import { pageUrl } from "../http/urls";
import { reportError } from "../session/callbacks";
import type { Call } from "../sign-in/authjs";
import { authJsCookieName, hasTransaction } from "../sign-in/authjs-config";
import { isBridged } from "../sign-in/bridge";
import { runSignIn } from "../sign-in/complete";
import { codeOf, failurePage } from "../sign-in/failures";
import { parseSignInRequest } from "../sign-in/request";
import { startSignIn } from "../sign-in/start";

/** What `signIn()` does. A failure at a provider whose errors Auth.js names, such as Credentials, is thrown. */
export async function beginSignIn(
  context: RequestContext,
  id: string | undefined,
  form: URLSearchParams,
  query: URLSearchParams,
): Promise<string> {
  const { settings } = context;
  if (!settings.ready) return settings.pages.signInError;
  if (id === undefined)
    return pageUrl(settings, settings.pages.signIn, { callbackUrl: form.get("callbackUrl") });
  const provider = settings.providers.find((known) => known.id === id);
  if (!provider) throw new TypeError(`signIn(): there is no provider with the id ${JSON.stringify(id)}.`);
  if (hasTransaction(settings, provider)) {
    // The form may be a visitor's, and must not change what the server asked for.
    for (const name of query.keys()) form.delete(name);
    return startSignIn(context, provider, parseSignInRequest(form, query));
  }

  const path = `${provider.type === "credentials" ? "callback" : "signin"}/${id}?${query}`;
  const call = { method: "POST", path, body: String(form), contentType: "application/x-www-form-urlencoded" };
  return runProviderStep(context, call).catch((error: unknown) => {
    if (isBridged(settings, path)) return providerFailurePage(context, call, error);
    reportError(settings, asError(error));
    throw error;
  });
}

/** Runs a step of a sign-in whose transaction is Auth.js's own. Throws what went wrong. */
export async function runProviderStep(context: RequestContext, call: Call): Promise<string> {
  const { url, cookies } = await runSignIn(context, { call });
  await setCookies(context, cookies);
  return url;
}

/** Returns the page that explains why `runProviderStep` failed. */
export function providerFailurePage(context: RequestContext, call: Call, thrown: unknown): Promise<string> {
  const returnTo =
    new URLSearchParams(call.body).get("callbackUrl") ??
    readCookie(context, authJsCookieName(context.settings, "callbackUrl"));
  const error = asError(thrown);
  const givesHubToken = isBridged(context.settings, call.path);
  const code = codeOf(error, givesHubToken ? "provider_failed" : "Configuration");
  return failurePage(context, code, returnTo, error, { givesHubToken });
}
