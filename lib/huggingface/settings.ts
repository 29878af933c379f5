/** A value without the spaces and quotes that pasting adds. A blank one counts as unset. */
export function tidy(value: string | undefined): string | undefined {
  return value?.replace(/^[\s\u200b"'`“”‘’]+|[\s\u200b"'`“”‘’]+$/g, "") || undefined;
}

export function isLoopback(url: string): boolean {
  return /^(localhost|.+\.localhost|127(\.\d+){3}|\[::1\])$/.test(new URL(url).hostname);
}

/** Reads an address with or without its scheme. Only https passes, or http on loopback. */
export function parseAddress(value: string): URL | undefined {
  const local = /^(localhost|127\.0\.0\.1|\[::1\])(:|\/|$)/i.test(value);
  const address = value.includes("://") ? value : `${local ? "http" : "https"}://${value}`;
  if (!URL.canParse(address)) return undefined;
  const url = new URL(address);
  const safe = url.protocol === "https:" || (url.protocol === "http:" && isLoopback(address));
  const plain = /^[a-z0-9.:[\]-]+$/.test(url.host) && !url.username && !url.password;
  return safe && plain ? url : undefined;
}
