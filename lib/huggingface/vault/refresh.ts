// Refreshes a stored grant. Its refresh token works only once, so the record itself is a lock between processes.
import { asHubError, HubError } from "../errors";
import { block, secondsBlocked } from "../rate-limit";
import { singleton } from "../singleton";
import { sleep } from "../sleep";
import { LONGEST_REFRESH_MS, refreshTokens, type Tokens } from "../tokens";
import { isVaultError, VaultError } from "./error";
import { type Entry, type Grant, type Row, readRow, writeRow } from "./records";
import { POLL_MS, SWAP_KEEPS_FAILING } from "./storage";

/** How far apart two machines' clocks may be. */
export const CLOCK_DRIFT_MS = 4 * 60_000;
/** How long a caller waits for the Hub. The call itself goes on, as only its answer has the next token. */
const HUB_WAIT_MS = 30_000;
const LOCK_MS = HUB_WAIT_MS + 10_000;
const POLLS_PER_CHECK = 5;
/** How long a process does not repeat a refresh that the Hub refused for a reason other than the grant. */
const REFUSAL_PAUSE_SECONDS = 5;
const WRITE_RETRY_MS = 1000;
const WRITE_WAIT_MS = 30_000;
const WRITE_KEEPS_PROCESS_MS = 10 * 60_000;
const MAX_LOST_SWAPS = 10;

/** The refresh tokens that this process has sent, and has had no answer to. */
const unanswered = singleton("vault-refreshes", () => new Set<string>());

/**
 * Waits for the process that has locked `row` to finish its refresh. Returns false as soon as the storage gives another
 * record, which the caller should read. Returns true if the caller should try to take the lock over: either its time is
 * up, or the lock is gone and reads are too far behind to show that.
 */
export async function outwaitLock({ storage, userId }: Entry, { value, grant }: Row): Promise<boolean> {
  // The other process's clock may be wrong, so the wait is counted from now and not from `lockedAt`. A lock that is
  // too old for any clock still gets a few seconds, as that process may be retrying its write after a storage outage.
  const isOld = Date.now() - (grant.lockedAt ?? 0) > LOCK_MS + CLOCK_DRIFT_MS;
  const end = performance.now() + (isOld ? 5 * WRITE_RETRY_MS : LOCK_MS);
  let wasConfirmed = false;
  for (let polls = 0; performance.now() < end; polls++) {
    // A cached read may go on showing a lock that is gone. Swapping the value for itself fails once the lock is gone.
    // With a driver that counts only changed rows that swap always fails, so a failure counts only after a success.
    if (polls % POLLS_PER_CHECK === 0) {
      if (await storage.swap(userId, value, value)) wasConfirmed = true;
      else if (wasConfirmed) return true;
    }
    await sleep(POLL_MS);
    if ((await storage.get(userId)) !== value) return false;
  }
  return true;
}

/**
 * Locks `row`, and asks the Hub. Returns the record with the new tokens and `changes`, or with the `failure`.
 * Returns false if another process changed the record first.
 */
export async function refreshRow(entry: Entry, row: Row, changes: Partial<Grant>): Promise<Row | false> {
  const { lockedAt: _, failure: lastFailure, ...grant } = row.grant;
  const { clientId, tokens, ended } = grant;
  // A CIMD worker may not know the app's URL, which is its client id. A secret goes only with its own id.
  const clientSecret = clientId === entry.client.clientId ? entry.client.clientSecret : undefined;
  // After the Hub refuses a refresh, only this process pauses. If the pause were kept in the record, one worker's
  // wrong secret would hold up the others.
  const request = `vault ${clientSecret} ${tokens.refreshToken}`;
  if (lastFailure && secondsBlocked(request) > 0) return row;
  if (unanswered.has(tokens.refreshToken))
    return { ...row, grant: { ...row.grant, failure: { code: "timeout" } } };

  const lock = await writeRow(entry, row, { ...grant, lockedAt: Date.now() });
  if (!lock) return false;
  const client = { ...entry.client, clientId, clientSecret };
  const store = (answer: Tokens): Promise<Row | false> =>
    storeTokens(entry, lock, {
      ...grant,
      ...changes,
      tokens: { ...answer, refreshToken: answer.refreshToken ?? tokens.refreshToken },
      ended: ended?.reason === "refused" ? undefined : ended,
      memberOf: undefined,
    });
  const call = refreshTokens(client, tokens, LONGEST_REFRESH_MS);
  let answer = await Promise.race([call.catch(asHubError), sleep(HUB_WAIT_MS, { keepsProcess: false })]);
  if (!answer) {
    answer = new HubError("timeout");
    unanswered.add(tokens.refreshToken);
    void Promise.allSettled([call.then(store)]).then(() => unanswered.delete(tokens.refreshToken));
  }

  if (answer instanceof Error) {
    const { code, status, retryAfter } = answer;
    // The record stays even if the Hub refused the grant. A process whose lock was taken over may have spent the
    // refresh token, and may still store the new one.
    const failed: Grant = { ...grant, failure: { code, status, retryAfter } };
    if (code === "invalid_grant") failed.ended = { reason: "refused", at: Date.now() };
    else if (!answer.temporary) block(request, REFUSAL_PAUSE_SECONDS);
    return writeRow(entry, lock, failed).catch(() => ({ ...lock, grant: failed }));
  }
  return store(answer);
}

/** Stores new tokens. If that takes over `WRITE_WAIT_MS`, the caller gets an error, and the writing goes on without it. */
function storeTokens(entry: Entry, lock: Row, fresh: Grant): Promise<Row | false> {
  const causes = new Set([
    "The vault's storage is not taking a refreshed token. This process keeps trying to write it, and the grant is lost if the process ends first.",
  ]);
  return new Promise((resolve, reject) => {
    const giveUp = (): void => reject(new VaultError("storage_failed", [...causes].join(" ")));
    const timer = setTimeout(giveUp, WRITE_WAIT_MS);
    keepWriting(entry, lock, fresh, causes)
      .then(resolve, reject)
      .finally(() => clearTimeout(timer));
  });
}

/**
 * Stores new tokens, however long the storage is down, and adds its failures to `causes`. Returns false if their
 * grant was replaced meanwhile, and throws `not_granted` if it was deleted.
 */
async function keepWriting(entry: Entry, lock: Row, fresh: Grant, causes: Set<string>): Promise<Row | false> {
  const start = performance.now();
  let held = lock;
  for (let lostSwaps = 0; lostSwaps < MAX_LOST_SWAPS; ) {
    try {
      const stored = await writeRow(entry, held, fresh);
      if (stored) return stored;
      // A process that took the lock over has only the spent token, so these are still the grant's only working ones.
      held = await readRow(entry);
      if (held.grant.tokens.refreshToken !== lock.grant.tokens.refreshToken) return false;
      lostSwaps++;
    } catch (error) {
      if (!isVaultError(error) || error.code !== "storage_failed") throw error;
      causes.add(error.message);
    }
    await sleep(WRITE_RETRY_MS, { keepsProcess: performance.now() - start < WRITE_KEEPS_PROCESS_MS });
  }
  throw new VaultError("storage_failed", `A refreshed token could not be stored. ${SWAP_KEEPS_FAILING}`);
}
