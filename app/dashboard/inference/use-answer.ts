// Asks the answer route, and keeps what has come of the latest prompt.
import { useEffect, useState } from "react";
import { MAX_PROMPT, PROMPT_TOO_LONG } from "./protocol";

export interface Answer {
  /** The text so far, with its `SIGNALS`. */
  stream: string;
  running?: AbortController;
  stopped?: boolean;
  problem?: Problem;
}

interface Problem {
  message: string;
  /** Where on the Hub it can be put right. */
  link?: { label: string; href: string };
}

/** Returns the answer, if there is one, and the function that asks. An answer belongs to the account that asked. */
export function useAnswer(
  accountId: string | undefined,
): [Answer | undefined, (question: Record<string, unknown>) => Promise<void>] {
  const [latest, setLatest] = useState<Answer & { accountId?: string }>();
  if (latest && latest.accountId !== accountId) setLatest(undefined);
  const running = latest?.running;
  // Leaving the page or the account stops the model, and so the bill.
  useEffect(() => () => running?.abort(), [running]);

  async function send(question: Record<string, unknown>): Promise<void> {
    const request = new AbortController();
    const update = (change: (answer: Answer) => Partial<Answer>): void =>
      setLatest((answer) => (answer?.running === request ? { ...answer, ...change(answer) } : answer));
    setLatest({ accountId, stream: "", running: request });
    const problem = await ask(question, request.signal, (text) =>
      update(({ stream }) => ({ stream: stream + text })),
    );
    const ending = request.signal.aborted ? { stopped: true } : { problem };
    update(() => ({ ...ending, running: undefined }));
  }
  return [latest, send];
}

/** Streams the answer to `onText`. Returns what went wrong, if anything. */
async function ask(
  question: Record<string, unknown>,
  signal: AbortSignal,
  onText: (text: string) => void,
): Promise<Problem | undefined> {
  if (String(question.prompt).length > MAX_PROMPT) return { message: PROMPT_TOO_LONG };
  const init = { method: "POST", body: JSON.stringify(question), signal };
  const response = await fetch("/dashboard/inference/answer", init).catch(() => undefined);
  if (!response) return lostConnection("No answer came");
  if (!response.ok || !response.body) return refusalIn(response);
  try {
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    for (let part = await reader.read(); !part.done; part = await reader.read()) onText(part.value);
  } catch {
    return lostConnection("The answer was cut off");
  }
}

function lostConnection(effect: string): Problem {
  const cause = navigator.onLine ? "the connection to this app failed" : "your browser is offline";
  return { message: `${effect}, as ${cause}. Check your connection, then send the prompt again.` };
}

async function refusalIn(response: Response): Promise<Problem> {
  if (response.status === 401)
    return { message: "Your sign-in has ended. Copy your prompt, then reload to sign in again." };
  // A gateway in front of the app answers with a page of its own.
  const { message, link }: Partial<Problem> = await response.json().catch(() => ({}));
  if (message) return { message, link };
  if (response.status === 403)
    return { message: "Your access has changed. Copy your prompt, then reload the page." };
  return { message: `This app could not answer (status ${response.status}). Try again in a moment.` };
}
