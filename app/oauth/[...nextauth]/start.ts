import type { NextRequest } from "next/server";
import { getConfig, publicOrigin } from "@/lib/config";
import { asHubError } from "@/lib/huggingface/errors";
import { pingHub } from "@/lib/huggingface/http";
import { isOrgId } from "@/lib/huggingface/orgs";
import { scopeProblem, splitScopes } from "@/lib/huggingface/scopes";
import { readSessionCookie } from "@/lib/session/cookie";
import { safeReturnPath, withQuery } from "@/lib/session/paths";
import { runAuthJs } from "./authjs";
import { causeOf } from "./causes";
import { fail, readForm, redirectTo } from "./http";
import { createState, type Intent } from "./state";

const PING_EVERY = 5 * 60_000;
const MAX_SCOPE_LENGTH = 400;

let hubSeenAt = 0;

export async function readIntent(request: NextRequest): Promise<Intent> {
  const { scopes: configured, previewOrigins } = getConfig();
  const origin = publicOrigin(request.headers);
  const form = await readForm(request);
  // The Hub grants what this request names, not what it granted before. So name the old scopes again.
  const session = await readSessionCookie(request.cookies);
  const held = form.has("keepScopes") && session ? session.hf.tokens.scopes : [];
  const scopes = splitScopes([...held, ...form.getAll("scope")].join(" "));
  return {
    returnTo: safeReturnPath(form.get("callbackUrl"), origin),
    scope: scopes.filter((scope) => !configured.includes(scope)).join(" ") || undefined,
    orgId: form.get("orgIds") || undefined,
    consent: form.get("prompt") === "consent" || undefined,
    preview: previewOrigins.length > 0 ? origin : undefined,
  };
}

export async function startSignIn(request: Request, intent: Intent): Promise<Response> {
  const { returnTo, scope = "", orgId, consent } = intent;
  const { issuer, scopes } = getConfig();
  if (
    scope.length > MAX_SCOPE_LENGTH ||
    splitScopes(scope).some(scopeProblem) ||
    (orgId && !isOrgId(orgId))
  ) {
    return fail(request, "bad_request", returnTo);
  }
  // Better our message than the browser's error page. Asked rarely, so that a sign-in costs two Hub calls.
  if (Date.now() - hubSeenAt > PING_EVERY) {
    const error = await pingHub(issuer).catch(asHubError);
    // The ping is anonymous, and its limit is shared with whoever else has our address.
    if (error && error.code !== "rate_limited") return fail(request, causeOf(error), returnTo);
    hubSeenAt = Date.now();
  }

  const query = {
    scope: [...scopes, scope].join(" ").trim(),
    orgIds: orgId,
    prompt: consent ? "consent" : undefined,
  };
  const url = new URL(await runAuthJs(request, "POST", withQuery("signin/huggingface", query)));
  url.searchParams.set("state", await createState(intent));
  return redirectTo(request, url.href);
}
