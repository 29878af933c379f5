"use client";

import type { ComponentProps, FocusEvent, ReactNode } from "react";

/**
 * Goes around a button and the popover that it opens. The browser closes a popover on Escape or a click outside, and
 * returns the focus. This also closes it when Tab leaves it.
 */
export function Menu(props: ComponentProps<"div">): ReactNode {
  // biome-ignore lint/a11y/noStaticElementInteractions: it only hears of the focus leaving the controls inside.
  return <div {...props} onBlur={closeIfLeft} />;
}

function closeIfLeft({ currentTarget, relatedTarget }: FocusEvent<HTMLElement>): void {
  if (relatedTarget && !currentTarget.contains(relatedTarget))
    currentTarget.querySelector<HTMLElement>(":popover-open")?.hidePopover();
}
