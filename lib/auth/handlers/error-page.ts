// The page that explains a failed sign-in or check, in an app that has no page of its own for it.

import { needsSignIn } from "../access/denial";
import { repeatCheck } from "../access/guards";
import { type DenialExplanation, explainDenial, HAS_ACCESS } from "../access/messages";
import type { RequestContext } from "../http/context";
import { escapeHtml, htmlPage, redirectTo } from "../http/responses";
import { pageUrl, safeReturnUrl } from "../http/urls";
import { readPendingLink } from "../sign-in/linking";
import { explainSignInError, NOT_SET_UP } from "../sign-in/messages";
import { explainSignInQuery } from "../sign-in/reason";
import { fitToFrame } from "./frame";

export async function errorPage(
  context: RequestContext,
  query: Record<string, string | undefined>,
): Promise<Response> {
  const { settings } = context;
  const { error, reason } = query;
  const callbackUrl = await safeReturnUrl(context, query.callbackUrl);
  if (!settings.ready) {
    const next = settings.problems.map(({ message }) => message).join(" ");
    return render(context, { title: NOT_SET_UP, next }, callbackUrl);
  }
  const remedy = { label: "Sign in with Hugging Face", fields: {} };
  if (reason || error === "session_ended") {
    const denial = await repeatCheck(async () => settings, query);
    if (!denial && !reason) return redirectTo(context, callbackUrl);
    if (!denial) return render(context, HAS_ACCESS, callbackUrl);
    if (!needsSignIn(denial)) return render(context, explainDenial(denial), callbackUrl);
    if (denial.cause) return render(context, { ...explainDenial(denial), remedy }, callbackUrl);
    if (reason) return redirectTo(context, pageUrl(settings, settings.pages.signIn, { callbackUrl }));
  }
  const link = error === "confirm_link" && (await readPendingLink(context));
  if (link) {
    const { names, accountId, scope = "", orgId = "" } = link;
    const question = {
      calm: true,
      title: "Connect these two accounts?",
      next: `You are signed in here as ${names.current}. If you connect ${names.other}, whoever logs in to that account can open yours, from any browser. If it is not yours, cancel, and log out of it first.`,
      remedy: { label: "Connect these accounts", fields: { link: accountId, scope, orgIds: orgId } },
    };
    return render(context, question, callbackUrl, link.provider);
  }
  const explanation = (await explainSignInQuery(settings, query)) ?? explainSignInError("");
  return render(context, { ...explanation, remedy }, callbackUrl);
}

function render(
  context: RequestContext,
  { title, next, calm, remedy, hubLink }: DenialExplanation,
  callbackUrl: string,
  linkProviderId?: string,
): Promise<Response> {
  const { settings } = context;
  const { basePath, pages } = settings;
  const providerId = linkProviderId ?? settings.provider?.id;
  const inputs = Object.entries({ ...remedy?.fields, callbackUrl }).map(
    ([name, value]) => `<input type="hidden" name="${name}" value="${escapeHtml(value)}">`,
  );
  const onward =
    remedy && providerId
      ? `<form action="${basePath}/signin/${providerId}" method="post">${inputs.join("")}<button>${remedy.label}</button></form>`
      : `<a href="${escapeHtml(remedy ? pageUrl(settings, pages.signIn, { callbackUrl }) : callbackUrl)}">Continue</a>`;
  // The destination needs the account that was not connected, so it would only lead back here.
  const cancel = linkProviderId ? '<p><a href="/">Cancel</a></p>' : "";
  const onHub = hubLink
    ? `<p><a href="${escapeHtml(settings.issuer + hubLink.path)}" target="_blank">${escapeHtml(hubLink.label)}</a></p>`
    : "";
  const page = htmlPage(
    context,
    title,
    `<div role="${calm ? "status" : "alert"}"><h1>${escapeHtml(title)}</h1><p>${escapeHtml(next)}</p>${onHub}</div>${onward}${cancel}`,
  );
  return fitToFrame(context, page, callbackUrl);
}
