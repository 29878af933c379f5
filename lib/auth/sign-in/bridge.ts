// Gives the users of another provider a Hub token, through the `bridge` option.
import type { IssuedToken } from "../../huggingface";
import type { Bridge } from "../config/bridge";
import type { Settings } from "../config/settings";
import type { SignInParams } from "../session/callbacks";
import { type HubSignIn, identify } from "../session/create";
import { loadProfile } from "../session/profile";
import type { TransactionProvider } from "./authjs-config";
import { SignInFailure } from "./failures";

/** The longest that a bridged session lasts, so that someone whom their company has removed cannot stay. */
const BRIDGED_SESSION_MS = 8 * 60 * 60_000;

/** Returns whether a path below Auth.js's base path, such as `callback/okta`, belongs to the bridged provider. */
export function isBridged({ config }: Settings, path: string): boolean {
  return config.bridge !== undefined && path.split(/[/?]/)[1] === config.bridge.providerId;
}

/** A sign-in at the bridged provider that has passed the bridge's own checks. */
export interface Admission {
  /** Gets the user's Hub token and profile. */
  exchange(): Promise<HubSignIn>;
  /** Tells the bridge why the sign-in has ended, unless it got as far as the exchange. */
  endUnlessExchanged(code: string): Promise<void>;
}

/** Checks who signed in at the bridged provider. Returns nothing for any other provider. */
export async function admitBridged(settings: Settings, params: SignInParams): Promise<Admission | undefined> {
  const { account, profile, user } = params;
  const { bridge } = settings.config;
  if (!bridge || account?.provider !== bridge.providerId) return undefined;
  // Credentials and email providers have a user, but no profile.
  const signIn = { account, profile: profile ?? { ...user } };
  const getToken = await bridge.admit(signIn);
  if (settings.orgId && settings.orgId !== bridge.orgId) {
    await bridge.turnedAway?.(signIn, "not_member");
    throw new SignInFailure("not_member");
  }
  let hasAsked = false;
  return {
    async exchange() {
      hasAsked = true;
      return signInWith(settings, bridge, await getToken());
    },
    endUnlessExchanged: async (code) => (hasAsked ? undefined : bridge.turnedAway?.(signIn, code)),
  };
}

async function signInWith(settings: Settings, bridge: Bridge, token: IssuedToken): Promise<HubSignIn> {
  const { issuer, orgId } = bridge;
  const issuedAt = Date.now();
  const expiresAt = Math.min(token.expiresAt, issuedAt + BRIDGED_SESSION_MS);
  const hub = { issuer, userId: "", bridgedOrg: orgId, tokens: { ...token, issuedAt, expiresAt } };
  const member = await loadProfile(settings, hub, true);
  if (member instanceof Error) throw member;
  return identify(settings, { ...hub, userId: member.id }, member);
}

/** Returns the `prompt` that makes a provider ask who is there, and not reuse its own session. */
export function newLoginPrompt({ issuer, options }: TransactionProvider): string {
  // Google documents no `login` prompt.
  return URL.parse(options?.issuer ?? issuer ?? "")?.host === "accounts.google.com"
    ? "select_account"
    : "login";
}
