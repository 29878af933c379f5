"use client";

import { type ReactNode, useEffect, useState } from "react";
import { tryAgain } from "./try-again-action";
import { useSubmit } from "./use-submit";

/** Repeats the page's checks. The page stays in place, with what is typed in it, unless `returnTo` names another. */
export function TryAgain({
  returnTo,
  label = "Try again",
}: {
  returnTo?: string;
  label?: string;
}): ReactNode {
  const [outcome, setOutcome] = useState("");
  const [submit, pending] = useSubmit(
    (form) => tryAgain(form).then(() => setOutcome("This page is up to date.")),
    setOutcome,
  );
  // A try that succeeds removes this button, which has the focus.
  useEffect(() => {
    if (pending)
      return () =>
        void (document.activeElement === document.body && document.getElementById("main")?.focus());
  }, [pending]);
  return (
    <form action={tryAgain} onSubmit={submit} className="flex flex-wrap items-center gap-3">
      {returnTo && <input type="hidden" name="returnTo" value={returnTo} />}
      <button type="submit" aria-disabled={pending} className="button">
        {label}
      </button>
      <span aria-live="polite" className="text-muted-foreground text-sm">
        {pending ? "Checking…" : outcome}
      </span>
    </form>
  );
}
