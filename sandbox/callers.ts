import type { Context } from "koa";
import type Provider from "oidc-provider";
import type { Account } from "./accounts";
import { APPS } from "./apps";
import { consentOf, findAccount, type State } from "./state";

export interface Hub {
  provider: Provider;
  state: State;
  /** The origin that serves large files. */
  storageUrl?: string;
}

export interface Caller {
  account: Account;
  clientId: string;
  scopes: string[];
  /** The ids of the owners whose resources this token reaches: its account, and the granted orgs. */
  ownerIds: Set<string>;
  expiresAt: Date;
  /** Whether the token came from token exchange. */
  isExchanged: boolean;
}

/** Thrown to answer in the shape of the Hub's API errors. */
export class ApiError extends Error {
  constructor(
    readonly status: number,
    message: string,
    /** Sent as `X-Error-Code`. */
    readonly code?: string,
  ) {
    super(message);
  }
}

/** Returns who sent the bearer token. As on the Hub, an unknown token counts as nobody, and an expired or revoked one is an error. */
export async function findCaller({ provider, state }: Hub, ctx: Context): Promise<Caller | undefined> {
  const bearer = ctx.get("authorization").replace(/^bearer /i, "");
  const token = await provider.AccessToken.find(bearer, { ignoreExpiration: true });
  const account = findAccount(state, token?.accountId);
  if (!token?.clientId || !account) return undefined;
  if (token.isExpired) throw new ApiError(401, 'OAuth token has expired: "exp" claim timestamp check failed');
  if (!(await provider.Grant.find(token.grantId)))
    throw new ApiError(401, "The OAuth authorization was revoked.");

  const caller = {
    account,
    clientId: token.clientId,
    scopes: [...token.scopes],
    ownerIds: new Set([account.id, ...consentOf(state, account.id, token.clientId).orgIds]),
    expiresAt: new Date((token.exp ?? 0) * 1000),
    isExchanged: token.clientId === APPS.exchange.HF_EXCHANGE_CLIENT_ID,
  };
  if (caller.isExchanged) {
    // An exchanged token reaches the bound org alone, and nothing personal.
    caller.ownerIds = new Set([APPS.exchange.HF_EXCHANGE_ORG_ID]);
    const memberships = account.memberships.filter(({ org }) => caller.ownerIds.has(org.id));
    if (memberships.length === 0 && state.leavingEndsExchanged) return undefined;
    caller.account = { ...account, memberships };
  }
  return caller;
}

export async function requireCaller(hub: Hub, ctx: Context): Promise<Caller> {
  const caller = await findCaller(hub, ctx);
  if (!caller) throw new ApiError(401, "Invalid username or password.");
  return caller;
}

/** The role that the token has under a user's or an org's handle, or undefined where it does not reach. */
export function roleUnder({ account, ownerIds }: Caller, handle: string): string | undefined {
  if (handle === account.handle) return ownerIds.has(account.id) ? "admin" : undefined;
  return account.memberships.find(
    ({ org, restrictions }) => org.handle === handle && ownerIds.has(org.id) && !restrictions?.length,
  )?.role;
}
