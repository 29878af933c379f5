import type { ReactNode } from "react";
import { PageLink } from "@/components/page-link";
import { withQuery } from "@/lib/auth";
import type { RepoQuery } from "./repos";

/** The Hub's cursors only lead forward, so a link carries the earlier ones, as many as fit in this many characters. */
const MAX_TRAIL_LENGTH = 2000;
/** Stands for the first page, which has no cursor. */
const FIRST = "-";

/** Returns the URL of a page of the listing. `trail` has the cursors of the pages before it, with spaces between. */
function pageHref({ kind, owner, query }: RepoQuery, cursor?: string, trail?: string): string {
  return withQuery("/dashboard/repositories", { kind, q: query, ...(cursor && { cursor, owner, trail }) });
}

export function Pager({
  search,
  trail,
  next,
}: {
  search: RepoQuery;
  trail?: string;
  next?: string;
}): ReactNode {
  const { cursor } = search;
  if (!cursor && !next) return null;
  const earlier = (cursor && trail?.split(" ")) || [];
  const previous = earlier.at(-1);
  const onward = [...earlier, cursor ?? FIRST];
  while (onward.join(" ").length > MAX_TRAIL_LENGTH) onward.shift();
  const link = (label: string, href: string): ReactNode => (
    <PageLink href={href} className="button">
      {label}
    </PageLink>
  );
  return (
    <nav aria-label="Pages" className="flex flex-wrap justify-end gap-2">
      {cursor && link("First page", pageHref(search))}
      {previous &&
        link(
          "Previous",
          pageHref(search, previous === FIRST ? undefined : previous, earlier.slice(0, -1).join(" ")),
        )}
      {next && link("Next", pageHref(search, next, onward.join(" ")))}
    </nav>
  );
}
