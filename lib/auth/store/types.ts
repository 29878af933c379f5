/** State that instances share through Redis. No method throws: without Redis, this process's memory answers. */
export interface Store {
  /** Returns the value from Redis, else from this process's memory. For waiting tokens, Redis's "none" is final. */
  get(key: string): Promise<string | undefined>;
  /** Stores a value for `ttlMs`. A value set during an outage stays in this process. */
  set(key: string, value: string, ttlMs: number): Promise<void>;
  /**
   * Like `set`, and as quick, but keeps trying in the background until Redis takes the value. `ttlMs` counts
   * from then. `delivered` never rejects: it also resolves when the write is given up, which happens when the
   * key is set again or deleted, the backlog overflows or the store is closed.
   */
  setReliably(key: string, value: string, ttlMs: number): Promise<{ delivered: Promise<void> }>;
  /**
   * Returns whether the key exists, or `undefined` when memory lacks it and Redis did not answer this call.
   * During an outage it tries Redis again, which can take a quarter of a second.
   */
  has(key: string): Promise<boolean | undefined>;
  /** Sets the key unless it exists, and returns whether it did. */
  add(key: string, value: string, ttlMs: number): Promise<boolean>;
  /** Removes a value. During an outage, Redis keeps its copy until that expires. */
  delete(key: string): Promise<void>;
  /** Returns the next count, from 1. The count ends `ttlMs` after it began. */
  increment(key: string, ttlMs: number): Promise<number>;
  /**
   * Adds to the front of a list that never expires, keeps its first `max` entries and returns its length. An entry from
   * an outage goes to Redis once that is over, unless 5,000 writes are waiting already.
   */
  push(key: string, value: string, max: number): Promise<number>;
  /** Returns a list's distinct entries, newest first. Entries that this process kept during an outage come first. */
  list(key: string): Promise<string[]>;
  /** Takes one entry out of a list. During an outage, Redis keeps its copy. */
  remove(key: string, value: string): Promise<void>;
  /** Returns `degraded` from a failed Redis command until Redis works again and has the backlog. */
  state(): "memory" | "redis" | "degraded";
  /** While degraded, returns the cause and the fix, in words that hold no secret. */
  problem(): string | undefined;
  /** Disconnects from Redis for good, and gives up the backlog. */
  close(): void;
}
