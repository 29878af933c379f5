"use client";

import { useSearchParams } from "next/navigation";
import type { ReactNode } from "react";
import { CANCELLED_PARAM } from "@/lib/session/paths";

/** Shown on whichever page a signed-in user comes back to after pressing Cancel on the Hub. */
export function CancelledNotice(): ReactNode {
  if (!useSearchParams().has(CANCELLED_PARAM)) return null;
  return (
    <p role="status" className="info border-line border-b px-4 py-2 text-center text-sm">
      You cancelled, and nothing has changed. You are still signed in.
    </p>
  );
}
