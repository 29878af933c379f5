import { z } from "zod";
import { log } from "../log";
import { getStore } from "../store";

/** Two lists, so that no flood of refusals can push an issued token out of the history. */
export const HISTORY_LIMITS = { issued: 1000, refused: 200 };

const actorSchema = z.object({
  via: z.enum(["dashboard", "cli"]),
  /** The Hub's id. Absent for the command line and for anonymous callers. */
  id: z.string().optional(),
  name: z.string().optional(),
});

/** Records outlive releases: to change this, raise `v` and go on reading the old shape. */
const recordSchema = z.object({
  v: z.literal(1),
  id: z.string(),
  at: z.iso.datetime(),
  orgId: z.string().optional(),
  actor: actorSchema,
  /** Absent when the input was no address: it could be anything, even a token. */
  email: z.string().optional(),
  scopes: z.array(z.string()),
  outcome: z.string(),
  grantedScopes: z.array(z.string()).optional(),
  expiresAt: z.iso.datetime().optional(),
});

export type Actor = z.infer<typeof actorSchema>;
export type AuditRecord = z.infer<typeof recordSchema>;

/** Writes the audit line, and adds it to the org's history unless the caller was anonymous. */
export async function audit(attempt: Omit<AuditRecord, "v" | "id" | "at">): Promise<void> {
  const record: AuditRecord = { v: 1, id: crypto.randomUUID(), at: new Date().toISOString(), ...attempt };
  log("token_exchange", record);
  if (!record.orgId || (record.actor.via === "dashboard" && !record.actor.id)) return;
  // After a timeout the Hub may have issued a token all the same.
  const kind = ["issued", "timeout"].includes(record.outcome) ? "issued" : "refused";
  await getStore().push(`audit:${record.orgId}:${kind}`, JSON.stringify(record), HISTORY_LIMITS[kind]);
}

/** Newest first. The caller must have checked that the reader is an admin of this org. */
export async function readHistory(orgId: string): Promise<AuditRecord[]> {
  const lists = Object.keys(HISTORY_LIMITS).map((kind) => getStore().list(`audit:${orgId}:${kind}`));
  const records = (await Promise.all(lists)).flat().flatMap((line) => parseRecord(line) ?? []);
  return records.sort((a, b) => b.at.localeCompare(a.at));
}

export function parseRecord(line: string): AuditRecord | undefined {
  try {
    return recordSchema.parse(JSON.parse(line));
  } catch {
    return undefined;
  }
}
