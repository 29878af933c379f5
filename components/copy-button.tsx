"use client";

import { type ReactNode, useState } from "react";

/** `what` completes the label for screen readers: "Copy token". */
export function CopyButton({ value, what }: { value: string; what: string }): ReactNode {
  const [result, setResult] = useState<string>();

  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(value);
      setResult("Copied");
    } catch {
      setResult("Copying is blocked");
    }
    setTimeout(() => setResult(undefined), 2000);
  }

  return (
    <button type="button" onClick={copy} className="button small" aria-live="polite">
      {result ?? "Copy"}
      <span className="sr-only"> {what}</span>
    </button>
  );
}
