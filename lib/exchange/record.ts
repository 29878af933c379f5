// The audit record. Records outlive releases: to change their shape, raise `v` and go on reading the old ones.
import { isObject } from "../huggingface";

const WAYS = ["dashboard", "cli", "company", "server"] as const;

/** Who asked for a token, and by which way. */
export interface Actor {
  via: (typeof WAYS)[number];
  /** The Hub's id for an admin, and the provider's for a company sign-in. Absent for anyone else. */
  id?: string;
  name?: string;
}

/** One attempt to get a token. */
export interface AuditRecord {
  /** Format 2 adds the `company` and `server` actors. The others keep format 1, which readers of the log expect. */
  v: 1 | 2;
  id: string;
  /** In ISO 8601, as is `expiresAt`. */
  at: string;
  orgId?: string;
  actor: Actor;
  /** Absent when the input was not an email, as it could then be anything, even a token. */
  email?: string;
  scopes: string[];
  /** `issued`, a failure's code, or `reused` when `memberToken` first shares a token with another named caller. */
  outcome: string;
  grantedScopes?: string[];
  /** What the Hub granted beyond `scopes`. */
  extraScopes?: string[];
  expiresAt?: string;
}

/** A record before it is given its format, time and id. */
export type Attempt = Omit<AuditRecord, "v" | "id" | "at"> & { id?: string };

/** Returns the record of an attempt that is made now. */
export function toRecord(attempt: Attempt): AuditRecord {
  const v = ["company", "server"].includes(attempt.actor.via) ? 2 : 1;
  return { v, id: crypto.randomUUID(), at: new Date().toISOString(), ...attempt };
}

/** Returns the record in a stored line, or nothing if the line is damaged or has an unknown format. */
export function parseRecord(line: string): AuditRecord | undefined {
  try {
    const record: unknown = JSON.parse(line);
    return isRecord(record) ? record : undefined;
  } catch {
    return undefined;
  }
}

function isRecord(record: unknown): record is AuditRecord {
  if (!isObject(record) || !isObject(record.actor)) return false;
  const { v, id, at, outcome, actor, scopes } = record;
  const { orgId = "", email = "", grantedScopes = [], extraScopes = [], expiresAt = at } = record;
  const { via, id: actorId = "", name = "" } = actor;
  const isText = (value: unknown): value is string => typeof value === "string";
  return (
    (v === 1 || v === 2) &&
    WAYS.some((way) => way === via) &&
    [id, outcome, orgId, email, actorId, name].every(isText) &&
    [at, expiresAt].every((time) => isText(time) && !Number.isNaN(Date.parse(time))) &&
    [scopes, grantedScopes, extraScopes].every((list) => Array.isArray(list) && list.every(isText))
  );
}
