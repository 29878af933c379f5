// Decides what `vault.get` does with a record: hand out its token, refresh it first, or refuse.
import { HubError, isHubError } from "../errors";
import { fetchProfile } from "../profile";
import type { Scope } from "../scopes";
import { VaultError } from "./error";
import { type Entry, type Grant, type Row, readRow, writeRow } from "./records";
import { CLOCK_DRIFT_MS, outwaitLock, refreshRow } from "./refresh";
import { untilSwapped } from "./storage";

const MIN_LEFT_MS = 60_000;
/** How long the Hub's word that a grant has ended stands, before it is asked again. */
const ENDED_PAUSE_MS = 5 * 60_000;
/** Bounds the refreshes of one grant that a Hub which rejects every token can cause. */
const REJECTIONS = { max: 2, perMs: 60_000 };

const WHY_ENDED = {
  refused:
    "The Hub no longer accepts this user's grant. They disconnected the app, the grant went unused for three months, or a later authorization ended it. Ask them to grant access again.",
  ran_out:
    "This user's token no longer works, and the Hub gave none to refresh it with. Ask them to grant access again.",
  not_member: "The Hub does not list this user as a member of the organization that the app requires.",
};

/** A token for a job. `accessToken` and `hubUrl` are the names that `@huggingface/hub` takes. */
export interface VaultToken {
  accessToken: string;
  hubUrl: string;
  scopes: Scope[];
  /** Milliseconds since the epoch. */
  expiresAt: number;
}

/** One call of `vault.get`. */
interface Call {
  /** The record that this caller found first. */
  first: Row;
  /** The access token to which the Hub has answered 401. */
  rejected?: string;
  /** The lock that this caller has finished waiting for. */
  outwaited?: string;
}

/** Does the work of `vault.get`. */
export async function currentToken(entry: Entry, rejected?: string): Promise<VaultToken> {
  const row = await usableRow(entry, rejected);
  const { accessToken, scopes, expiresAt } = row.grant.tokens;
  try {
    await confirmMembership(entry, row);
  } catch (error) {
    // The job never gets this token, so it cannot report the 401 itself.
    if (rejected === undefined && isHubError(error) && error.code === "unauthorized")
      return currentToken(entry, accessToken);
    throw error;
  }
  return { accessToken, hubUrl: row.grant.issuer, scopes, expiresAt };
}

/** Returns the user's record, after a refresh if its token needs one. */
async function usableRow(entry: Entry, rejected?: string): Promise<Row> {
  const call: Call = { first: await readRow(entry), rejected };
  return untilSwapped(async (isRetry) => {
    const read = isRetry ? await readRow(entry) : call.first;
    const found = await withCurrentSecret(entry, read);
    const { grant } = found;
    if (grant.ended && isWithin(ENDED_PAUSE_MS, grant.ended.at)) throw notGranted(grant.ended.reason);
    if (!grant.tokens.refreshToken) return withoutRefresh(entry, found, call);
    if (isUsable(grant, call) && (grant.lockedAt || isRetry || !isDue(grant))) return found;
    if (grant.lockedAt && call.outwaited !== found.value) {
      if (!(await outwaitLock(entry, found))) return false;
      call.outwaited = found.value;
    }
    // The refresh that this caller waited for has failed, and so would its own.
    if (grant.failure && read.value !== call.first.value) return unlessFailed(found, call);
    const changes = isRejected(grant, call) ? { rejections: [...recentRejections(grant), Date.now()] } : {};
    const refreshed = await refreshRow(entry, found, changes);
    return refreshed && unlessFailed(refreshed, call);
  });
}

/** A grant with no refresh token ends with its access token, and a 401 is the only word on whether it has been revoked. */
async function withoutRefresh(entry: Entry, row: Row, call: Call): Promise<Row> {
  const { grant } = row;
  if (isUsable(grant, call)) return row;
  if (!grant.ended) await writeRow(entry, row, { ...grant, ended: { reason: "refused", at: 0 } });
  throw notGranted("ran_out");
}

/** Returns whether a grant that cannot be refreshed has too little time left to be used. */
export function hasRunOut({ tokens }: Grant): boolean {
  return !tokens.refreshToken && tokens.expiresAt - Date.now() < MIN_LEFT_MS;
}

/** Returns whether a token can be handed out as it is. */
function isUsable(grant: Grant, call: Call): boolean {
  const { accessToken, issuedAt, expiresAt } = grant.tokens;
  // If the Hub's tokens live for under a minute, a second refresh would bring nothing better than the first did.
  const isNew = accessToken !== call.first.grant.tokens.accessToken;
  const neededMs = isNew ? Math.min(MIN_LEFT_MS, (expiresAt - issuedAt) / 2) : MIN_LEFT_MS;
  return expiresAt - Date.now() >= neededMs && !isRejected(grant, call) && grant.ended?.reason !== "refused";
}

/** Returns whether a usable token should be refreshed early, as the clock of the machine that uses it may be ahead. */
function isDue({ tokens: { issuedAt, expiresAt } }: Grant): boolean {
  return expiresAt - Date.now() < Math.min(MIN_LEFT_MS + CLOCK_DRIFT_MS, (expiresAt - issuedAt) / 10);
}

function isRejected(grant: Grant, { rejected }: Call): boolean {
  return grant.tokens.accessToken === rejected && recentRejections(grant).length < REJECTIONS.max;
}

function recentRejections({ rejections = [] }: Grant): number[] {
  return rejections.filter((at) => isWithin(REJECTIONS.perMs, at));
}

// Another machine's clock wrote `time`, so it may be in the future.
function isWithin(ms: number, time: number): boolean {
  return Math.abs(Date.now() - time) < ms;
}

/** Throws the failure of a record's last refresh, unless the token that it already had will do. */
function unlessFailed(row: Row, call: Call): Row {
  const { failure } = row.grant;
  if (!failure || isUsable(row.grant, call)) return row;
  throw failure.code === "invalid_grant" ? notGranted("refused") : new HubError(failure.code, failure);
}

/** Encrypts a record again if an earlier secret did. A failure does not stop the job, but the owner has to know. */
async function withCurrentSecret(entry: Entry, row: Row): Promise<Row> {
  if (!row.hasOldSecret) return row;
  const moved = !row.grant.lockedAt && (await writeRow(entry, row, row.grant).catch((error: Error) => error));
  if (moved && !(moved instanceof Error)) return moved;
  console.warn(
    `vault.get(): the record of ${entry.userId} could not be encrypted with the current secret. Keep the earlier secret until vault.get() runs without this warning. ${moved ? moved.message : "Another process was changing the record."}`,
  );
  return row;
}

/** Throws `not_granted` if the user has left the required org. Each token is checked once. */
async function confirmMembership(entry: Entry, row: Row): Promise<void> {
  const orgId = entry.orgId ?? row.grant.orgId;
  if (!orgId || row.grant.memberOf === orgId) return;
  const isIn = await isMember(entry, row.grant, orgId);
  const ended = isIn ? undefined : ({ reason: "not_member", at: Date.now() } as const);
  // If the answer is not stored, the next call asks again. A write to a locked record would take the lock away.
  if (!row.grant.lockedAt)
    await writeRow(entry, row, { ...row.grant, orgId, memberOf: isIn ? orgId : undefined, ended }).catch(
      () => {},
    );
  if (!isIn) throw notGranted("not_member");
}

/** Returns whether userinfo lists the grant's user in an org. Throws a `HubError` if it gives no answer. */
export async function isMember({ client }: Entry, { tokens }: Grant, orgId: string): Promise<boolean> {
  const { orgs } = await fetchProfile(client.issuer, tokens, { fetch: client.fetch });
  return orgs.some(({ id }) => id === orgId);
}

export function notGranted(reason: keyof typeof WHY_ENDED): VaultError {
  return new VaultError("not_granted", WHY_ENDED[reason]);
}
