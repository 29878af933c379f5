import { chatCompletionStream } from "@huggingface/inference";
import type { HubAccess } from "@/lib/auth";
import { HUB_URL, hubFetch } from "@/lib/huggingface";
import { SIGNALS, withoutSignals } from "../protocol";

interface Ask extends HubAccess {
  model: string;
  prompt: string;
  /** The handle of the org that pays. */
  billTo?: string;
  signal: AbortSignal;
}

/** Providers differ in what they call a model's reasoning, and any part of a chunk may be missing. */
interface Chunk {
  choices?: { delta?: Record<string, unknown>; finish_reason?: string }[];
}

/** The values of `finish_reason` that mean an unfinished answer. */
const ENDINGS = new Map([
  ["length", SIGNALS.limitReached],
  ["content_filter", SIGNALS.filtered],
  ["error", SIGNALS.failed],
  ["abort", SIGNALS.failed],
]);

/**
 * Yields a model's answer as text with `SIGNALS` in it. A long answer is fine as long as it keeps coming, so the
 * limit is on silence. It throws only before its first part, and what it throws holds the token: never log it or pass it on.
 */
export async function* streamAnswer(
  { accessToken, hubUrl, model, prompt, billTo, signal }: Ask,
  maxSilenceMs: number = 60_000,
): AsyncGenerator<string, undefined> {
  const silence = new AbortController();
  const timer = setTimeout(() => silence.abort(), maxSilenceMs);
  const chunks = chatCompletionStream(
    {
      accessToken,
      model,
      messages: [{ role: "user", content: prompt }],
      max_tokens: 1024,
      // Another Hub's token must not go to the public router.
      endpointUrl: hubUrl === HUB_URL ? undefined : hubUrl,
    },
    {
      billTo,
      signal: AbortSignal.any([signal, silence.signal]),
      retry_on_error: false,
      fetch: (url, init) => hubFetch(url, { ...init, timeoutMs: Number.POSITIVE_INFINITY, limitKey: model }),
    },
  );
  // Providers report an error in mid-stream in many ways, so an answer has failed until a chunk says how it ended.
  let ending: string | undefined;
  let hasBegun = false;
  try {
    for await (const chunk of chunks as AsyncIterable<Chunk | null>) {
      timer.refresh();
      hasBegun = true;
      const { delta, finish_reason } = chunk?.choices?.[0] ?? {};
      if (finish_reason) ending = ENDINGS.get(finish_reason) ?? "";
      yield textOf(delta);
    }
  } catch (error) {
    if (silence.signal.aborted) ending ??= SIGNALS.silent;
    else if (!hasBegun) throw error;
  } finally {
    clearTimeout(timer);
  }
  yield ending ?? SIGNALS.failed;
}

function textOf(delta: Record<string, unknown> | undefined): string {
  return [
    (delta?.reasoning || delta?.reasoning_content || delta?.reasoning_text) && SIGNALS.thinking,
    typeof delta?.content === "string" && withoutSignals(delta.content),
  ]
    .filter(Boolean)
    .join("");
}
