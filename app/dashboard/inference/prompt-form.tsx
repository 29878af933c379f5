"use client";

import { SendHorizontal } from "lucide-react";
import type { ReactNode, SubmitEvent } from "react";
import { useIsSwitching } from "../account/use-switch";
import { AnswerView } from "./answer-view";
import { DEFAULT_MODEL, MAX_PROMPT } from "./protocol";
import { useAnswer } from "./use-answer";

interface PromptFormProps {
  /** The active account, unless an outage hides it. */
  accountId?: string;
  billing: string;
  billTo?: string;
}

/** A `ref` for Stop, which goes when the answer ends. It leaves the focus with Send, the button before it. */
function passFocusBack(stop: HTMLElement | null): () => void {
  return () => {
    if (document.activeElement === stop) stop?.parentElement?.querySelector("button")?.focus();
  };
}

export function PromptForm({ accountId, billing, billTo }: PromptFormProps): ReactNode {
  const [answer, ask] = useAnswer(accountId);
  const isSwitching = useIsSwitching();
  const running = answer?.running;
  const isBusy = Boolean(running) || isSwitching || !accountId;

  function send(event: SubmitEvent<HTMLFormElement>): void {
    event.preventDefault();
    if (!isBusy) void ask({ ...Object.fromEntries(new FormData(event.currentTarget)), billTo });
  }

  return (
    <>
      <form method="post" onSubmit={send} className="card stack">
        <div className="stack gap-1.5">
          <label htmlFor="prompt" className="font-medium text-sm">
            Prompt
          </label>
          <textarea id="prompt" name="prompt" rows={4} required aria-describedby="terms" className="field" />
          <p id="terms" className="text-muted-foreground text-sm">
            {`At most ${MAX_PROMPT} characters. ${isSwitching ? "Switching account…" : billing}`}
          </p>
        </div>
        <details className="text-sm">
          <summary className="text-muted-foreground">Change the model</summary>
          <input
            name="model"
            defaultValue={DEFAULT_MODEL}
            aria-label="Model"
            className="field mt-2 font-mono"
          />
        </details>
        <noscript>Streaming an answer needs JavaScript.</noscript>
        <div className="flex flex-wrap gap-2">
          <button type="submit" aria-disabled={isBusy} className="button primary">
            <SendHorizontal /> Send
          </button>
          {running && (
            <button ref={passFocusBack} type="button" onClick={() => running.abort()} className="button">
              Stop
            </button>
          )}
        </div>
      </form>
      <AnswerView answer={answer} />
    </>
  );
}
