// The server's log.
import { LRUCache } from "lru-cache";
import { singleton } from "../../huggingface";

/** Writes one JSON line to stderr, so that text from users stays text. Hub tokens are blanked out. @internal */
export function log(event: string, fields: object = {}): void {
  console.warn(
    JSON.stringify({ event, ...fields }).replace(/(hf_oauth_|oauth_app_secret_)[\w.-]+/g, "[hidden]"),
  );
}

const LINES_PER_MINUTE = 10;
/** With `trustHost`, a visitor's headers can end up in a message, and make each one new. */
const MAX_MESSAGES = 30;

const recent = singleton("recent-lines", () => ({
  messages: new Map<string, Set<string>>(),
  subjects: new LRUCache<string, true>({ max: 2000, ttl: 60 * 60_000 }),
  counts: new LRUCache<string, number>({ max: 200, ttl: 60_000, noUpdateTTL: true }),
}));

/** Logs a message about the app's set-up the first time it comes up in this process. @internal */
export function logOnce(event: string, fields: { message: string }): void {
  const messages = recent.messages.get(event) ?? new Set();
  if (messages.has(fields.message) || messages.size >= MAX_MESSAGES) return;
  recent.messages.set(event, messages.add(fields.message));
  log(event, fields);
}

/**
 * Logs what any visitor can cause: ten times a minute for each `kind` of the event, and once an hour for a `subject`.
 * @internal
 */
export function logBounded(event: string, kind: string, fields: object, subject?: string): void {
  const key = `${event} ${kind}`;
  const count = recent.counts.get(key) ?? 0;
  if (count >= LINES_PER_MINUTE || recent.subjects.has(`${key} ${subject}`)) return;
  recent.counts.set(key, count + 1);
  if (subject) recent.subjects.set(`${key} ${subject}`, true);
  log(event, fields);
}
