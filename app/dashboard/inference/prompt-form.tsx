"use client";

import { SendHorizontal, Sparkles } from "lucide-react";
import { type ReactNode, type SubmitEvent, useEffect, useState } from "react";
import { Empty, Notice } from "@/components/panels";
import { DEFAULT_MODEL, MAX_PROMPT, PROMPT_TOO_LONG, SIGNALS, withoutSignals } from "./protocol";

/** An answer that went wrong ends in one of these signals. */
const FAILURES = {
  [SIGNALS.silent]: "The model went silent, so its answer was cut off. Send the prompt again.",
  [SIGNALS.filtered]:
    "The provider's content filter stopped this answer. Reword the prompt, or choose another model.",
  [SIGNALS.failed]: "The model's provider failed, so its answer was cut off. Send the prompt again.",
};

export function PromptForm({ billing, billTo }: { billing: string; billTo?: string }): ReactNode {
  const [stream, setStream] = useState("");
  const answer = withoutSignals(stream);
  const [problem, setProblem] = useState<string>();
  const failure = problem ?? FAILURES[stream.slice(-1)];
  const [running, setRunning] = useState<AbortController>();
  // Leaving the page stops the model, and so the bill.
  useEffect(() => () => running?.abort(), [running]);

  async function send(event: SubmitEvent<HTMLFormElement>): Promise<void> {
    event.preventDefault();
    if (running) return;
    const fields = Object.fromEntries(new FormData(event.currentTarget));
    const request = new AbortController();
    setRunning(request);
    setStream("");
    setProblem(undefined);
    try {
      setProblem(
        await ask({ ...fields, billTo }, request.signal, (text) => setStream((before) => before + text)),
      );
    } catch {
      if (!request.signal.aborted) setProblem("The answer was cut off. Send the prompt again.");
    }
    setRunning(undefined);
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
            At most {MAX_PROMPT} characters. {billing}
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
        <div className="flex gap-2">
          <button type="submit" disabled={Boolean(running)} className="button primary">
            <SendHorizontal /> Send
          </button>
          {running && (
            <button type="button" onClick={() => running.abort()} className="button">
              Stop
            </button>
          )}
        </div>
      </form>
      {failure && <Notice tone="bad">{failure}</Notice>}
      {stream.includes(SIGNALS.limitReached) && (
        <Notice title="The answer was cut short">
          {answer ? "It reached the length limit." : "The model used up the length limit while thinking."} Ask
          for less, or choose another model.
        </Notice>
      )}
      <section aria-label="Answer" aria-live="polite" aria-busy={Boolean(running)}>
        {answer || running ? (
          <p className="card whitespace-pre-wrap">
            {answer || (
              <span className="text-muted-foreground">
                {stream.includes(SIGNALS.thinking) ? "The model is thinking…" : "Waiting for the model…"}
              </span>
            )}
          </p>
        ) : (
          <Empty title="No answer yet" icon={<Sparkles />}>
            The answer appears here word by word.
          </Empty>
        )}
      </section>
    </>
  );
}

/** Streams the answer to `onText`. Returns a message if there is none. */
async function ask(
  question: Record<string, unknown>,
  signal: AbortSignal,
  onText: (text: string) => void,
): Promise<string | undefined> {
  if (String(question.prompt).length > MAX_PROMPT) return PROMPT_TOO_LONG;
  const response = await fetch("/dashboard/inference/answer", {
    method: "POST",
    body: JSON.stringify(question),
    signal,
  });
  if (response.status === 401)
    return "Your sign-in has ended. Copy your prompt, then reload to sign in again.";
  if (!response.ok || !response.body) {
    const { message }: { message?: string } = await response.json();
    return (
      message ??
      (response.status === 503
        ? "The Hub is unreachable. Try again in a moment."
        : "Your access has changed. Reload the page.")
    );
  }
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  for (let part = await reader.read(); !part.done; part = await reader.read()) onText(part.value);
}
