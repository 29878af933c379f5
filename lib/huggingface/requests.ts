// Checks and reads a form that a browser has posted.

/** Whether a POST came from a page of `origin`. Browsers always say; other clients carry no victim's cookies. @internal */
export function isSentFrom(origin: string, headers: Pick<Headers, "get">): boolean {
  const site = headers.get("sec-fetch-site");
  if (site) return site === "same-origin";
  return [null, origin].includes(headers.get("origin"));
}

/** Returns a destination that a visitor named as a URL, or nothing unless both it and its path lead to `origin`. @internal */
export function destinationOn(origin: string, target: unknown): URL | undefined {
  const url = typeof target === "string" && target.trim() ? URL.parse(target, origin) : null;
  // "/.//host" is on this origin, but its path, "//host", would lead off it. So would a blob: URL's.
  return url?.href.startsWith(`${origin}/`) && !url.pathname.startsWith("//") ? url : undefined;
}

/**
 * Returns the body as text, or nothing as soon as it passes `maxBytes`. Route handlers have no limit of their own.
 * @internal
 */
export async function readBody(request: Request, maxBytes: number): Promise<string | undefined> {
  const reader = request.body?.getReader();
  const chunks: Uint8Array[] = [];
  let size = 0;
  for (let part = await reader?.read(); part?.value; part = await reader?.read()) {
    size += part.value.length;
    if (size > maxBytes) return undefined;
    chunks.push(part.value);
  }
  return Buffer.concat(chunks).toString();
}
