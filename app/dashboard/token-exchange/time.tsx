import type { ReactNode } from "react";

/** Shows a time in UTC, so that the server and every reader see the same thing. */
export function Time({ at }: { at: string | number }): ReactNode {
  const iso = new Date(at).toISOString();
  return (
    <time dateTime={iso} translate="no" className="inline-block">
      {`${iso.slice(0, 10)} ${iso.slice(11, 16)} UTC`}
    </time>
  );
}
