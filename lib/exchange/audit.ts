// The audit trail: a line in the log for every attempt, and a bounded history for the org's admins.
import { getStore, log, logBounded } from "../auth";
import { getConfig } from "../config";
import { type Actor, type Attempt, type AuditRecord, parseRecord, toRecord } from "./record";

// Each owner's policy.ts imports this type from here.
export type { Actor };

/** How many records each list keeps. The lists are separate, so that one kind of traffic cannot erase another's. */
export const HISTORY_LIMITS = {
  /** From the console and the command line: tokens that exist, or may. */
  issued: 1000,
  refused: 200,
  /** From callers who were not confirmed as admins. */
  denied: 200,
  company: 1000,
  "company-refused": 200,
  server: 1000,
  "server-refused": 200,
  /** Requests to the Hub that are under way. A record that stays here was cut off by a crash. */
  started: 200,
};
/** The name of one of the history's lists. */
export type HistoryList = keyof typeof HISTORY_LIMITS;

/** In a full list, an actor with more records than this gives up their own oldest. */
const FAIR_SHARE = 20;
/** The outcomes after which a token exists, or may exist. */
const MAY_EXIST = ["issued", "reused", "timeout", "unreachable", "bad_response"];

/** Logs an attempt, and adds it to the org's history: to `list`, or else to the one that suits it. It never throws. */
export async function audit(attempt: Attempt, list: HistoryList | "none" = listFor(attempt)): Promise<void> {
  const record = toRecord(attempt);
  const isAnonymous = attempt.actor.via === "dashboard" && !attempt.actor.id;
  // Visitors who are signed out, or over their rate limit, can cause any number of refusals.
  if (isAnonymous || list === "none") logBounded("token_exchange", attempt.outcome, record);
  else log("token_exchange", record);
  if (!record.orgId || list === "none") return;
  const store = getStore(getConfig().redisUrl);
  const [key, limit] = [`audit:${record.orgId}:${list}`, HISTORY_LIMITS[list]];
  // The store's own limit is set higher, so that `surplus` chooses which records go.
  const length = await store.push(key, JSON.stringify(record), limit * 2);
  if (length > limit)
    await Promise.all(
      surplus(await store.list(key), limit, record.actor).map((line) => store.remove(key, line)),
    );
}

/** Leaves a trace before the Hub is asked, in case the process dies. Returns the function that records the outcome. */
export async function auditStart(
  attempt: Omit<Attempt, "outcome">,
): Promise<(end: Partial<Attempt>) => Promise<void>> {
  const record = toRecord({ ...attempt, outcome: "started" });
  const store = getStore(getConfig().redisUrl);
  const [key, line] = [`audit:${record.orgId}:started`, JSON.stringify(record)];
  const announce = (): void => log("token_exchange_started", record);
  // Pipelines read the command's stderr as one JSON line, so the command logs a start only if the Hub is slow.
  const late = attempt.actor.via === "cli" ? setTimeout(announce, 2000) : void announce();
  await store.push(key, line, HISTORY_LIMITS.started);
  return async (end) => {
    clearTimeout(late);
    await audit({ ...attempt, id: record.id, outcome: "started", ...end });
    await store.remove(key, line);
  };
}

function listFor({ actor: { via }, outcome }: Attempt): HistoryList {
  const mayExist = MAY_EXIST.includes(outcome);
  if (via === "company" || via === "server") return mayExist ? via : `${via}-refused`;
  return mayExist ? "issued" : "refused";
}

/** The lines to drop from a list that is over its limit: the writer's own, or those of whoever has the most. */
function surplus(lines: string[], limit: number, writer: Actor): string[] {
  const keyOf = (actor?: Actor): string => `${actor?.via} ${actor?.id ?? actor?.name}`;
  const byActor = new Map<string, string[]>();
  for (const line of lines) {
    const key = keyOf(parseRecord(line)?.actor);
    byActor.set(key, [...(byActor.get(key) ?? []), line]);
  }
  const own = byActor.get(keyOf(writer)) ?? [];
  return lines.slice(limit).flatMap(() => {
    // Among equals the last wins, which is the actor who has been away longest.
    const most = [...byActor.values()].reduce((a, b) => (b.length >= a.length ? b : a));
    return (own.length > FAIR_SHARE ? own : most).pop() ?? [];
  });
}

/** Returns up to `each` records from each list, newest first. The caller must have checked that the reader is an admin. */
export async function readHistory(
  orgId: string,
  each?: number,
): Promise<{ records: AuditRecord[]; total: number }> {
  const store = getStore(getConfig().redisUrl);
  const lists = await Promise.all(
    Object.keys(HISTORY_LIMITS).map((list) => store.list(`audit:${orgId}:${list}`)),
  );
  const parsed = lists.flatMap((lines) => lines.slice(0, each)).flatMap((line) => parseRecord(line) ?? []);
  // An attempt can be in `started` and in its final list at once. The final record replaces the other.
  const records = [...new Map(parsed.reverse().map((record) => [record.id, record])).values()];
  const left = lists.reduce((sum, lines) => sum + lines.slice(each ?? lines.length).length, 0);
  return { records: records.sort((a, b) => b.at.localeCompare(a.at)), total: records.length + left };
}
