// Reads settings as people type and paste them.

/** Returns a value without the spaces and quotes that pasting adds, or nothing if it is blank. @internal */
export function tidy(value: string | undefined): string | undefined {
  return value?.replace(/^[\s\u200b"'`“”‘’]+|[\s\u200b"'`“”‘’]+$/g, "") || undefined;
}

/** Returns whether `url` leads to this machine. Throws if it is not a URL. @internal */
export function isLoopback(url: string): boolean {
  return /^(localhost|.+\.localhost|127(\.\d+){3}|\[::1\])$/.test(new URL(url).hostname);
}

/**
 * Returns a host or URL, typed with or without its scheme, as a URL. Only https passes, or http on loopback.
 * @internal
 */
export function parseAddress(value: string): URL | undefined {
  const local = /^(localhost|127\.0\.0\.1|\[::1\])(:|\/|$)/i.test(value);
  const address = value.includes("://") ? value : `${local ? "http" : "https"}://${value}`;
  if (!URL.canParse(address)) return undefined;
  const url = new URL(address);
  const safe = url.protocol === "https:" || (url.protocol === "http:" && isLoopback(address));
  const plain = /^[a-z0-9.:[\]-]+$/.test(url.host) && !url.username && !url.password;
  return safe && plain ? url : undefined;
}

/** Returns the name in `known` that `typed` is a letter or two away from, if any. Too slow for each request. @internal */
export function likelyMeant(typed: string, known: readonly string[]): string | undefined {
  const [nearest] = known
    .map((name) => ({ name, edits: countEdits(typed, name) }))
    .filter(({ name, edits }) => edits <= (name.length > 7 ? 2 : 1))
    .sort((a, b) => a.edits - b.edits);
  return nearest?.name;
}

/** Letters to add, drop, change or swap to turn `a` into `b`. It gives up above `limit`. */
function countEdits(a: string, b: string, limit: number = 2): number {
  if (a === "" || b === "") return a.length + b.length;
  if (a[0] === b[0]) return countEdits(a.slice(1), b.slice(1), limit);
  if (limit === 0) return Number.POSITIVE_INFINITY;
  const skip = (x: number, y: number): number => countEdits(a.slice(x), b.slice(y), limit - 1);
  const swap = a[0] === b[1] && a[1] === b[0] ? skip(2, 2) : Number.POSITIVE_INFINITY;
  return 1 + Math.min(skip(1, 0), skip(0, 1), skip(1, 1), swap);
}
