/** State that instances share. Values are strings, and times are in milliseconds. */
export interface Store {
  get(key: string): Promise<string | undefined>;
  set(key: string, value: string, ttl: number): Promise<void>;
  /** Sets the key unless it exists, and says whether it did. */
  add(key: string, value: string, ttl: number): Promise<boolean>;
  delete(key: string): Promise<void>;
  /** Counts up from 1. The count ends `ttl` after it began. */
  increment(key: string, ttl: number): Promise<number>;
  /** Adds to the front of a list that never expires, and keeps its first `max` entries. */
  push(key: string, value: string, max: number): Promise<void>;
  list(key: string): Promise<string[]>;
  /** `degraded` while Redis is configured and not answering. */
  state(): "memory" | "redis" | "degraded";
  close(): void;
}
