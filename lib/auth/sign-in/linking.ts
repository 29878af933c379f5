// With an adapter, Auth.js links a new account to whoever is signed in, and the link opens that user's row from any
// browser. This decides whom Auth.js is told is signed in.
import type { Account } from "next-auth";
import { outageOf, signedInSession } from "../access/authorize";
import { seal, unseal } from "../base/seal";
import type { Settings } from "../config/settings";
import type { RequestContext } from "../http/context";
import { cookieChange, readCookie, setCookies } from "../http/cookies";
import type { SignInParams } from "../session/callbacks";
import { toUser } from "../session/claims";
import { isSignedOutAnywhere } from "../session/revocation";
import type { Session } from "../session/schema";
import { SignInFailure } from "./failures";

const LINK_PURPOSE = "hf-auth.link";
const LINK_SECONDS = 10 * 60;

/** A link that waits for the user to confirm it. */
export interface PendingLink {
  /** The session to link to. */
  sid: string;
  provider: string;
  accountId: string;
  /** The two accounts, in words for the user. */
  names: { current: string; other: string };
  /** What the sign-in asked for, to ask again. */
  scope?: string;
  orgId?: string;
}

/** Names both ends of a link, as someone else may have signed in between its confirmation and the callback. */
export function linkName({ sid, accountId }: Pick<PendingLink, "sid" | "accountId">): string {
  return `${sid} ${accountId}`;
}

/** Ends a sign-in whose link the user has to confirm first. */
export class LinkNeedsConfirming extends SignInFailure {
  readonly link: PendingLink;

  constructor(link: PendingLink) {
    super("confirm_link");
    this.link = link;
  }
}

/** Returns the session whose user `account` may be linked to, if any. Throws `LinkNeedsConfirming` when in doubt. */
export async function sessionToLink(
  context: RequestContext,
  { account, user, profile }: SignInParams,
  { bringsHubUser, confirmedLink }: { bringsHubUser: boolean; confirmedLink?: string },
): Promise<Session | undefined> {
  const { settings } = context;
  const session = await signedInSession(context);
  if (!account) return undefined;
  const { provider, providerAccountId: accountId } = account;
  // Someone may be signed in after all, and then a new account must not become a second user.
  if (!session && (await outageOf(context)) === "store_unreachable" && !(await hasRow(settings, account)))
    throw new SignInFailure("store_unreachable");
  if (!session) return undefined;
  // A link outlasts the session, so the store has to confirm that this is no copy of a signed-out cookie.
  const linkTo = async (): Promise<Session | undefined> => {
    const signedOut = await isSignedOutAnywhere(settings, session);
    if (signedOut === undefined) throw new SignInFailure("store_unreachable");
    return signedOut ? undefined : session;
  };
  if (!bringsHubUser) return linkTo();

  const { hub, claims, sid } = session;
  const isKnown = await hasRow(settings, account);
  // The bridge has already refused an email that its provider does not vouch for.
  const isVerified = provider !== settings.provider?.id || profile?.email_verified === true;
  const hasSameEmail = isVerified && Boolean(user.email) && user.email === claims.email;
  if (hub) {
    // A second Hub identity in the same browser is another person, and an account with a row of its own keeps it.
    const isSamePerson =
      provider === settings.provider?.id
        ? accountId === hub.userId
        : hasSameEmail && toUser(claims, hub).emailVerified;
    return isSamePerson && !isKnown ? linkTo() : undefined;
  }
  // An OAuth provider may have answered, with no screen, for whoever last logged in there on this machine.
  const isOAuth = account.type === "oauth" || account.type === "oidc";
  if (!isOAuth || isKnown || hasSameEmail || confirmedLink === linkName({ sid, accountId })) return linkTo();
  const names = {
    current: describe(claims.name, claims.email),
    other: describe(user.name, profile?.preferred_username ?? user.email),
  };
  throw new LinkNeedsConfirming({ sid, provider, accountId, names });
}

/** Returns whether the adapter has a user for this account. */
export async function hasRow(
  { config }: Settings,
  { provider, providerAccountId }: Account,
): Promise<boolean> {
  return Boolean(await config.adapter?.getUserByAccount?.({ provider, providerAccountId }));
}

function describe(name: unknown, detail: unknown): string {
  const [first = "an account with no name", second] = [name, detail]
    .filter(Boolean)
    .map((part) => String(part).slice(0, 80));
  return second ? `${first} (${second})` : first;
}

/** Keeps a link for the page that confirms it. */
export async function savePendingLink(context: RequestContext, link: PendingLink): Promise<void> {
  const { secrets, cookies } = context.settings;
  const sealed = await seal(secrets, LINK_PURPOSE, link, LINK_SECONDS);
  await setCookies(context, [cookieChange(context, `${cookies.prefix}link`, sealed, LINK_SECONDS)]);
}

/** Returns the link that this browser's session is being asked to confirm, if any. */
export async function readPendingLink(context: RequestContext): Promise<PendingLink | undefined> {
  const { secrets, cookies } = context.settings;
  const link = await unseal<PendingLink>(secrets, LINK_PURPOSE, readCookie(context, `${cookies.prefix}link`));
  return link && link.sid === (await signedInSession(context))?.sid ? link : undefined;
}
