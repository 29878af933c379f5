import { Sparkles } from "lucide-react";
import type { ReactNode } from "react";
import { bringIntoView, Empty, Notice } from "@/components/panels";
import { SIGNALS, withoutSignals } from "./protocol";
import type { Answer } from "./use-answer";

/** An answer that went wrong ends in one of these signals. */
const FAILURES = {
  [SIGNALS.silent]: "The model went silent, so its answer was cut off. Send the prompt again.",
  [SIGNALS.filtered]:
    "The provider's content filter stopped this answer. Reword the prompt, or choose another model.",
  [SIGNALS.failed]: "The model's provider failed, so its answer was cut off. Send the prompt again.",
};

/** The answer so far, and how it ended. */
export function AnswerView({ answer }: { answer?: Answer }): ReactNode {
  const text = withoutSignals(answer?.stream ?? "");
  const ending = answer && !answer.running && endingOf(answer, text.trim() !== "");
  const waiting = answer?.stream.includes(SIGNALS.thinking)
    ? "The model is thinking…"
    : "Waiting for the model…";
  return (
    <>
      {ending && (
        <div ref={bringIntoView} className="scroll-my-4">
          {ending}
        </div>
      )}
      <section
        aria-label="Answer"
        aria-live="polite"
        aria-busy={Boolean(answer?.running)}
        className="empty:sr-only"
      >
        {(text.trim() || answer?.running) && (
          <p
            ref={bringIntoView}
            className={`card scroll-my-4 whitespace-pre-wrap ${text ? "" : "text-muted-foreground"}`}
          >
            {text || waiting}
          </p>
        )}
        {!answer && (
          <Empty title="No answer yet" icon={<Sparkles />}>
            The answer appears here word by word.
          </Empty>
        )}
      </section>
    </>
  );
}

/** Returns the notice for an answer that is not whole. */
function endingOf({ stream, stopped, problem }: Answer, hasText: boolean): ReactNode {
  const failure = problem?.message ?? FAILURES[stream.slice(-1)];
  if (failure) {
    return (
      <Notice tone="bad">
        <p>{failure}</p>
        {problem?.link && (
          <a href={problem.link.href} target="_blank" rel="noopener" className="link">
            {problem.link.label}
          </a>
        )}
      </Notice>
    );
  }
  if (stopped)
    return (
      <Notice>
        {hasText ? "You stopped the answer here." : "You stopped the model before it answered."}
      </Notice>
    );
  if (stream.includes(SIGNALS.limitReached)) {
    const cause = hasText
      ? "It reached the length limit."
      : "The model used up the length limit while thinking.";
    return (
      <Notice title="The answer was cut short">{`${cause} Ask for less, or choose another model.`}</Notice>
    );
  }
  if (!hasText)
    return <Notice>The model's answer was empty. Reword the prompt, or choose another model.</Notice>;
}
