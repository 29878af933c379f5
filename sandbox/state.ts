import type { IncomingHttpHeaders } from "node:http";
import { type Account, type AccountName, createAccounts } from "./accounts";

export interface Fault {
  /** A path such as `/oauth/userinfo`, or a grant type such as `refresh_token`. Default: everything. */
  on?: string;
  /** Answer with this in place of the real thing. */
  status?: number;
  headers?: Record<string, string>;
  body?: object | string;
  /** Cut the connection. */
  drop?: boolean;
  /** Wait for this before doing anything. */
  before?: Promise<unknown>;
  /** Do the work, then wait for this before answering. */
  after?: Promise<unknown>;
  /** Default: until it is removed. */
  times?: number;
}

export interface SeenRequest {
  path: string;
  /** The query, or the form of a token request. */
  params: Record<string, string>;
  headers: IncomingHttpHeaders;
}

/** What one account has agreed to for one app. */
export interface Consent {
  scopeSets: Set<string>;
  orgIds: Set<string>;
  grantIds: Set<string>;
}

/** All that tests may change while the sandbox runs. */
export interface State {
  accounts: Record<AccountName, Account> & Record<string, Account>;
  consents: Map<string, Consent>;
  faults: Fault[];
  /** The latest 10,000. */
  requests: SeenRequest[];
  tokenSeconds: number;
  tokenBytes: number;
  refreshTokens: boolean;
  /** Left out of every grant, though they were asked for. */
  withheldScopes: string[];
  /** Whether the Hub lists orgs that were not granted is unknown, so tests try both. */
  listsUngrantedOrgs: boolean;
}

export function createState(): State {
  return {
    accounts: createAccounts(),
    consents: new Map(),
    faults: [],
    requests: [],
    tokenSeconds: 8 * 60 * 60,
    tokenBytes: 1024,
    refreshTokens: true,
    withheldScopes: [],
    listsUngrantedOrgs: true,
  };
}

export function findAccount(state: State, id: string | undefined): Account | undefined {
  return Object.values(state.accounts).find((account) => account.id === id);
}

export function consentOf(state: State, accountId: string, clientId: string): Consent {
  const key = `${accountId} ${clientId}`;
  const consent = state.consents.get(key) ?? { scopeSets: new Set(), orgIds: new Set(), grantIds: new Set() };
  state.consents.set(key, consent);
  return consent;
}

export function scopeSet(scope: unknown): string {
  return String(scope).split(" ").sort().join(" ");
}
