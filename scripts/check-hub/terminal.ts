import { once } from "node:events";
import { createInterface } from "node:readline";

/** Whether a person can answer questions. */
export const HAS_TERMINAL = Boolean(process.stdin.isTTY);

/** Returns the next line that is typed, or nothing once the input has ended or `signal` has aborted. */
export async function readLine(signal?: AbortSignal): Promise<string | undefined> {
  if (process.stdin.readableEnded) return undefined;
  const lines = createInterface({ input: process.stdin, terminal: false, signal });
  const [line] = await Promise.race([once(lines, "line"), once(lines, "close")]);
  lines.close();
  return line;
}
