import type { ReactNode } from "react";

/** Shows the name's first letter when there is no picture, and when it fails to load. */
export function Avatar({ name, src, large }: { name: string; src?: string; large?: boolean }): ReactNode {
  const shared = {
    className: `avatar ${large ? "size-14 text-xl" : "size-8 text-sm"}`,
    "data-initial": [...name][0]?.toUpperCase(),
  };
  return src ? (
    <img src={src} alt="" loading="lazy" referrerPolicy="no-referrer" {...shared} />
  ) : (
    <span aria-hidden="true" {...shared} />
  );
}
