export const MAX_PROMPT = 4000;
export const DEFAULT_MODEL = "meta-llama/Llama-3.1-8B-Instruct";
export const PROMPT_TOO_LONG = `The prompt is over ${MAX_PROMPT} characters. Shorten it.`;
