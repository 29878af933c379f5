/** Writes one JSON line to stderr, so that text from users stays text. Never pass a token. */
export function log(event: string, fields: object = {}): void {
  console.warn(JSON.stringify({ event, ...fields }));
}
