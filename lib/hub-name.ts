/** A handle or a repo's name, also when it is pasted with an "@" or as its address on the Hub. */
export function hubName(input: string): string {
  const typed = input.trim();
  const path = typed.match(
    /^(?:https?:\/\/[^/]+|(?:huggingface|hf)\.co)\/(?:datasets\/|spaces\/)?([^?#]*)/i,
  )?.[1];
  return path ? path.split("/").filter(Boolean).slice(0, 2).join("/") : typed.replace(/^@/, "");
}
