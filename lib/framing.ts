/**
 * The sites that may show this app in a frame, such as "https://www.example.com" or "https://*.example.com". "self" is
 * the app itself. A frame gets the session's cookies only if the page around it is on the same site as the app.
 */
export const FRAME_ANCESTORS: string[] = [];

/** An origin, or a domain with no scheme, and then any path. */
const SITE =
  /^((?:https?:\/\/(?:\*\.)?[\w.-]+|localhost|(?:\*|[\w-]+)(?:\.[\w-]+)+)(?::\d+|:\*)?)(?:\/\S*)?$/i;

/** Returns the directive of the Content Security Policy that lets only `sites`, and a Space's `hub`, frame a page. */
export function framingPolicy(sites: string[], hub?: string): string {
  const sources = sites.map((site) => sourceOf(site.trim())).concat(hub ?? []);
  return `frame-ancestors ${sources.join(" ") || "'none'"}`;
}

// A browser ignores an entry that it cannot read, or that has a path, and only its console says so.
function sourceOf(site: string): string {
  const origin = /^'?self'?$/.test(site) ? "'self'" : site.match(SITE)?.[1];
  if (origin) return origin;
  throw new Error(
    `FRAME_ANCESTORS in lib/framing.ts has ${JSON.stringify(site)}. Give one site in each entry, such as "https://www.example.com".`,
  );
}
