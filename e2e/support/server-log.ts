// Finds errors in what the apps print. Next.js logs many a fault and still answers 200, so a page cannot show it.
import { stripVTControlCharacters } from "node:util";

let printed = "";
let expected: RegExp[] = [];

export function recordOutput(chunk: string): void {
  printed += chunk;
}

/** Lets the apps of this test log errors that match. Any other error fails the test. */
export function allowErrors(...patterns: RegExp[]): void {
  expected.push(...patterns);
}

/** Returns the first line of each error in a log. The library's other events describe refusals, which are no faults. */
function errorsIn(log: string): string[] {
  const isError = /^( ?⨯ |\w*Error\b|\{"event":"(auth_error|next_changed)"|\S*\[auth\]\[error\])/;
  return stripVTControlCharacters(log)
    .split("\n")
    .filter((line) => isError.test(line));
}

/** Returns the errors that were logged since the last call, and were not allowed. */
export function takeUnexpectedErrors(): string[] {
  const errors = errorsIn(printed).filter((line) => !expected.some((pattern) => pattern.test(line)));
  [printed, expected] = ["", []];
  return errors;
}
