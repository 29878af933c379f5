/**
 * The sites that may show this app in a frame, such as "https://www.example.com" or "https://*.example.com". "self" is
 * the app itself. A frame gets the session's cookies only if the page around it is on the same site as the app.
 */
export const FRAME_ANCESTORS: string[] = [];

/** Returns the directive of the Content Security Policy that lets only `sites`, and a Space's `hub`, frame a page. */
export function framingPolicy(sites: string[], hub?: string): string {
  return `frame-ancestors ${
    sites
      .map(sourceOf)
      .concat(hub ?? [])
      .join(" ") || "'none'"
  }`;
}

// A browser ignores an entry that it cannot read, or that has a path, and only its console says so.
function sourceOf(site: string): string {
  if (/^'?self'?$/.test(site.trim())) return "'self'";
  const origin = site
    .trim()
    .match(
      /^((?:https?:\/\/(?:\*\.)?[\w.-]+|localhost|(?:\*|[\w-]+)(?:\.[\w-]+)+)(?::(?:\d+|\*))?)(?:\/\S*)?$/i,
    )?.[1];
  if (origin) return origin;
  throw new Error(
    `FRAME_ANCESTORS in lib/framing.ts has ${JSON.stringify(site)}. Give one site in each entry, such as "https://www.example.com".`,
  );
}
