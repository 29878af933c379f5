"use client";

import { Check, Copy } from "lucide-react";
import { type ReactNode, useState } from "react";

interface CopyButtonProps {
  value: string;
  label?: string;
  /** Completes the label for screen readers, as in "Copy token". */
  what: string;
}

export function CopyButton({ value, label = "Copy", what }: CopyButtonProps): ReactNode {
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
      {result === "Copied" ? <Check /> : <Copy />}
      <span>{result ?? label}</span>
      <span className="sr-only">{` ${what}`}</span>
    </button>
  );
}
