// A second pass through the Hub's consent, whose tokens go to the vault. The session and its cookie stay as they are.
import { type HuggingFaceProvider, parseProfile, parseTokens, type Scope } from "../../huggingface";
import { checkRequest } from "../access/authorize";
import { outageIn } from "../access/denial";
import { asError } from "../base/errors";
import type { RequestContext } from "../http/context";
import type { SignInParams } from "../session/callbacks";
import { scopesForProof } from "../session/profile";
import { type Call, runAuthJs } from "./authjs";
import { SignInFailure } from "./failures";
import { noteSurprises } from "./surprises";

/** Returns the Hub id of the user who may make a grant now. Throws a `SignInFailure` if there is none, or no vault. */
export async function offlineUserId(context: RequestContext, { id }: HuggingFaceProvider): Promise<string> {
  const { vault } = context.settings.config;
  const vaultId = vault && "providerId" in vault ? vault.providerId : id;
  const problem = vault
    ? `The vault's provider has the id "${vaultId}", and that of createAuth() has "${id}", so no grant would be saved. Give HuggingFace() the same id in both places.`
    : "A sign-in asked for `offline`, but createAuth() has no `vault`.";
  if (!vault || vaultId !== id) throw new SignInFailure("Configuration", new Error(problem));
  const check = await checkRequest(context, {});
  if (check.ok) return check.user.id;
  throw new SignInFailure(outageIn(check) ?? "SessionRequired");
}

/** Redeems the callback's code, and saves the grant if it is the signed-in user's and the app allows it. */
export async function saveOfflineGrant(
  context: RequestContext,
  call: Call,
  { userId, asked, returnTo }: { userId: string; asked: Scope[]; returnTo: string },
): Promise<void> {
  const { settings } = context;
  const { vault, authorizeOffline } = settings.config;
  const check = await checkRequest(context, {});
  if (!check.ok) throw new SignInFailure(outageIn(check) ?? "unknown_flow");
  if (check.user.id !== userId || !vault) throw new SignInFailure("unknown_flow");

  const who = { userId, handle: check.user.handle };
  const { account, profile } = await redeemAlone(context, call);
  if (!account) throw new SignInFailure("bad_response");
  if (account.providerAccountId !== userId) throw new SignInFailure("wrong_account", undefined, who);
  if (!account.refresh_token || account.refresh_token === check.hub.tokens.refreshToken)
    throw new SignInFailure("offline_refused", undefined, who);
  const tokens = parseTokens({ ...account }, asked);
  const { orgs } = parseProfile(profile, scopesForProof(settings, tokens));
  let verdict: boolean | string = true;
  try {
    // A visitor can add scopes to the Hub's URL, so what was asked for says nothing about what was granted.
    if (authorizeOffline && tokens.scopesAssumed)
      throw new Error("The Hub did not say which scopes it granted, so authorizeOffline cannot judge them.");
    const grant = { user: check.user, scopes: [...tokens.scopes], orgs, returnTo };
    if (authorizeOffline) verdict = await authorizeOffline(grant);
    if (verdict === true) {
      const { orgId } = settings;
      await vault.save({ ...account, scope: tokens.scopes.join(" "), ...(orgId && { orgId }) });
      return await noteSurprises(context, { asked, granted: tokens.scopes });
    }
  } catch (error) {
    throw new SignInFailure("offline_not_saved", asError(error), who);
  }
  const reason = typeof verdict === "string" ? verdict.trim() : undefined;
  throw new SignInFailure("offline_denied", undefined, { ...who, reason });
}

// Nobody signs in here, so the app's adapter, callbacks and events are left out, and Auth.js stops at `signIn`.
async function redeemAlone(context: RequestContext, call: Call): Promise<Partial<SignInParams>> {
  let answer = {};
  const signIn = (params: SignInParams): string => {
    answer = params;
    return "/";
  };
  await runAuthJs(context, call, { adapter: undefined, events: {}, callbacks: { signIn } });
  return answer;
}
