import { Agent, get, type IncomingMessage } from "node:http";
import { text } from "node:stream/consumers";

export interface User {
  name: string;
  cookie: string;
}

const agent = new Agent({ keepAlive: true, timeout: 2000 });

/** Calls `work` with 0 to `count` - 1, `atOnce` at a time. */
export async function inParallel(
  count: number,
  atOnce: number,
  work: (index: number) => Promise<void>,
): Promise<void> {
  let next = 0;
  async function worker(): Promise<void> {
    while (next < count) await work(next++);
  }
  await Promise.all(Array.from({ length: atOnce }, worker));
}

/** Throws unless the answer is a 200 that contains `expected`. */
export async function visit(url: string, cookie: string, expected: string): Promise<void> {
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    get(url, { agent, headers: { cookie } }, resolve).on("error", reject);
  });
  const body = await text(response);
  if (response.statusCode !== 200 || !body.includes(expected)) {
    throw new Error(`${url} answered ${response.statusCode} without ${expected}`);
  }
}

export function summarize(values: number[]): { median: number; min: number; max: number } {
  const sorted = values.map((value) => Number(value.toFixed(2))).sort((a, b) => a - b);
  const at = (index: number): number => sorted.at(index) ?? Number.NaN;
  return { median: at(sorted.length >> 1), min: at(0), max: at(-1) };
}
