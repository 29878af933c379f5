// A second pass through the Hub's consent, whose tokens go to the vault. The session and its cookie stay as they are.
import type { Account } from "next-auth";
import { type HuggingFaceProvider, parseProfile, parseTokens, type Scope } from "../../huggingface";
import { checkRequest } from "../access/authorize";
import { outageIn } from "../access/denial";
import { asError } from "../base/errors";
import type { AuthConfig } from "../config/options";
import type { RequestContext } from "../http/context";
import { scopesForProof } from "../session/profile";
import { type Call, runAuthJs } from "./authjs";
import { SignInFailure } from "./failures";

/** Returns whether a sign-in's fields ask for a grant for the vault. */
export function isOffline(fields: URLSearchParams): boolean {
  return !/^(0|false|off|)$/i.test(fields.get("offline") ?? "");
}

/** Returns the Hub id of the user who may make a grant now. Throws a `SignInFailure` if there is none, or no vault. */
export async function offlineUserId(context: RequestContext, { id }: HuggingFaceProvider): Promise<string> {
  const problem = vaultProblem(context.settings.config, id);
  if (problem) throw new SignInFailure("Configuration", new Error(problem));
  const check = await checkRequest(context, {});
  if (check.ok) return check.user.id;
  throw new SignInFailure(outageIn(check) ?? "SessionRequired");
}

function vaultProblem({ vault }: AuthConfig, providerId: string): string | undefined {
  if (!vault) return "A sign-in asked for `offline`, but createAuth() has no `vault`.";
  const id = "providerId" in vault ? vault.providerId : providerId;
  if (id === providerId) return undefined;
  return `The vault's provider has the id "${id}", and that of createAuth() has "${providerId}", so no grant would be saved. Give HuggingFace() the same id in both places.`;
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

  const { account, profile } = await redeemAlone(context, call);
  if (account.providerAccountId !== userId) throw new SignInFailure("wrong_account");
  if (!account.refresh_token || account.refresh_token === check.hub.tokens.refreshToken)
    throw new SignInFailure("offline_refused");
  const tokens = parseTokens({ ...account }, asked);
  const { orgs } = parseProfile(profile, scopesForProof(settings, tokens));
  try {
    // A visitor can add scopes to the Hub's URL, so what was asked for says nothing about what was granted.
    if (authorizeOffline && tokens.scopesAssumed)
      throw new Error("The Hub did not say which scopes it granted, so authorizeOffline cannot judge them.");
    const grant = { user: check.user, scopes: [...tokens.scopes], orgs, returnTo };
    if (!authorizeOffline || (await authorizeOffline(grant)) === true) {
      const { orgId } = settings;
      return await vault.save({ ...account, scope: tokens.scopes.join(" "), ...(orgId && { orgId }) });
    }
  } catch (error) {
    throw new SignInFailure("offline_not_saved", asError(error));
  }
  throw new SignInFailure("offline_denied");
}

// Nobody signs in here, so the app's adapter, callbacks and events are left out, and Auth.js stops at `signIn`.
async function redeemAlone(
  context: RequestContext,
  call: Call,
): Promise<{ account: Account; profile: unknown }> {
  const answers: { account?: Account | null; profile?: unknown }[] = [];
  await runAuthJs(context, call, {
    adapter: undefined,
    events: {},
    callbacks: {
      signIn(params) {
        answers.push(params);
        return "/";
      },
    },
  });
  const [{ account, profile } = {}] = answers;
  if (!account) throw new SignInFailure("bad_response");
  return { account, profile };
}
