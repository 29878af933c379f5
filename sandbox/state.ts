import type { IncomingHttpHeaders, ServerResponse } from "node:http";
import type { Account, AccountName } from "./accounts";
import type { Repo } from "./repos";

export interface Fault {
  /** A path such as `/oauth/userinfo`, or a grant type such as `refresh_token`. Default: everything. */
  on?: string;
  /** Answer with this status and `body`, and do none of the work. */
  status?: number;
  headers?: Record<string, string>;
  body?: object | string;
  /** Cut the connection. */
  drop?: boolean;
  /** Wait for this before doing anything. */
  before?: Promise<unknown>;
  /** Do the work, then wait for this before answering. */
  after?: Promise<unknown>;
  /** How many requests the fault applies to. Default: all. */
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

/** All that tests may change while the sandbox runs. Where the Hub's behaviour is unknown, it is a switch. */
export interface State {
  accounts: Record<AccountName, Account> & Record<string, Account>;
  consents: Map<string, Consent>;
  /** The repos that apps have created. */
  repos: Repo[];
  /** The repos that the accounts and orgs start with. */
  sampleRepos: Repo[];
  faults: Fault[];
  /** The latest 10,000 requests. */
  requests: SeenRequest[];
  /** How long a new access token lives. */
  tokenSeconds: number;
  /** About how long a new access token is. */
  tokenBytes: number;
  /** Whether a sign-in gets a refresh token. */
  refreshTokens: boolean;
  /** Whether a refresh gives a new refresh token, and spends the old one. */
  rotates: boolean;
  /** Whether sending a spent refresh token ends its grant. Set it before the token is spent. */
  reuseEndsGrant: boolean;
  /** Whether sending a code a second time ends the tokens that it gave (RFC 6749, 4.1.2). Set it before the code is used. */
  codeReuseEndsGrant: boolean;
  /** Scopes that no app may ask for, as when an app's owner has switched them off. */
  refusedScopes: string[];
  /** Whether authorize refuses a scope on an error page of its own, and does not send the browser back. */
  refusesScopesOnPage: boolean;
  /** Whether the page at /space loads its frame with no Referer. */
  framesWithoutReferrer: boolean;
  /** Whether the account picker and the consent screen refuse to be shown in a frame. */
  refusesFrames: boolean;
  /** Whether the callback has an `iss` parameter (RFC 9207), which the CIMD draft now requires. */
  sendsIss: boolean;
  /** Whether an account's second authorization of an app ends the tokens of its first. */
  endsEarlierGrants: boolean;
  /** Scopes left out of every grant, though they were asked for. */
  withheldScopes: string[];
  /** Whether userinfo and whoami list the orgs that were not granted to the app. */
  listsUngrantedOrgs: boolean;
  /** Whether a granted org with no restrictions or resource groups has empty lists of them, or omits the keys. */
  emptyLists: boolean;
  /** Whether userinfo and whoami list no org at all to a token without `read-memberships`. */
  orgsNeedMemberships: boolean;
  /** Whether an org has `canPay` under `read-billing` only once it is granted. */
  billingNeedsGrant: boolean;
  /** Whether token answers leave `scope` out (RFC 6749, 5.1). */
  omitsScope: boolean;
  /** Whether an access token is a random string, and so does not list its scopes as the Hub's do today. */
  opaqueTokens: boolean;
  /** Whether authorize answers 502 for a client document with `grant_types` or `response_types`. */
  refusesRichDocuments: boolean;
  /** Whether the consent screen answers 502 for a client document with an SVG logo. Nothing before it fails. */
  refusesSvgLogos: boolean;
  /** How many commits an account may make in an hour, before it is answered with 429. */
  commitsPerHour: number;
  /** A file of this size or more is served from another origin. */
  largeFileBytes: number;
  /** A download waits for what this returns after its first byte. */
  downloadPause?: (response: ServerResponse) => Promise<unknown>;
  /** Whether userinfo accepts an exchanged token. Whoami always does. */
  userinfoAcceptsExchanged: boolean;
  /** Whether an exchanged token gets a 401 once its member has left the org. Otherwise it only reaches nothing. */
  leavingEndsExchanged: boolean;
  /** Scopes that an exchange grants beyond those asked for. */
  exchangeAddsScopes: string[];
  /** Whether a chat completion's stream has comment lines. */
  streamComments: boolean;
  /** A chat completion's stream waits for this after its first content chunk. */
  inferencePause?: Promise<unknown>;
  /** An org's SSO page. When it is set, authorize sends every browser there. */
  ssoRedirect?: string;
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
