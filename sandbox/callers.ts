import type { Context } from "koa";
import type Provider from "oidc-provider";
import { type Account, LABS } from "./accounts";
import { APPS } from "./apps";
import { consentOf, findAccount, type State } from "./state";

export interface Hub {
  provider: Provider;
  state: State;
}

export interface Caller {
  account: Account;
  scopes: string[];
  /** The orgs that this token reaches. */
  orgIds: Set<string>;
  /** An exchanged token reaches nothing personal. */
  exchanged: boolean;
  expiresAt: Date;
}

/** Thrown to answer in the shape of the Hub's API errors. */
export class ApiError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** Who sent the bearer token. As on the Hub, junk counts as nobody, and a dead token is an error. */
export async function findCaller({ provider, state }: Hub, ctx: Context): Promise<Caller | undefined> {
  const bearer = ctx.get("authorization").replace(/^bearer /i, "");
  const token = await provider.AccessToken.find(bearer, { ignoreExpiration: true });
  const account = findAccount(state, token?.accountId);
  if (!token?.clientId || !account) return undefined;
  if (token.isExpired) throw new ApiError(401, 'OAuth token has expired: "exp" claim timestamp check failed');
  if (!(await provider.Grant.find(token.grantId)))
    throw new ApiError(401, "The OAuth authorization was revoked.");

  const exchanged = token.clientId === APPS.exchange.HF_EXCHANGE_CLIENT_ID;
  return {
    account: exchanged
      ? { ...account, memberships: account.memberships.filter(({ org }) => org.id === LABS.id) }
      : account,
    scopes: [...token.scopes],
    orgIds: exchanged ? new Set([LABS.id]) : consentOf(state, account.id, token.clientId).orgIds,
    exchanged,
    expiresAt: new Date((token.exp ?? 0) * 1000),
  };
}

export async function requireCaller(hub: Hub, ctx: Context): Promise<Caller> {
  const caller = await findCaller(hub, ctx);
  if (!caller) throw new ApiError(401, "Invalid username or password.");
  return caller;
}

/** Whether the token may act in the org with this handle. */
export function reachesOrg({ account, orgIds }: Caller, handle: string): boolean {
  return account.memberships.some(
    ({ org, restrictions }) => org.handle === handle && orgIds.has(org.id) && !restrictions?.length,
  );
}
