// What the form and the answer route agree on.
export const MAX_PROMPT = 4000;
export const DEFAULT_MODEL = "meta-llama/Llama-3.1-8B-Instruct";
export const PROMPT_TOO_LONG = `The prompt is over ${MAX_PROMPT} characters. Shorten it.`;

/** The answer streams as plain text. These control characters in it report on the model, and are not shown. */
export const SIGNALS = {
  thinking: "\u0001",
  limitReached: "\u0002",
  silent: "\u0003",
  filtered: "\u0004",
  failed: "\u0005",
};

export function withoutSignals(text: string): string {
  return Object.values(SIGNALS).reduce((rest, signal) => rest.replaceAll(signal, ""), text);
}
