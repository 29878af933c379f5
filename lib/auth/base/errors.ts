import { AuthError } from "@auth/core/errors";

export function asError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error(String(thrown));
}

/** The error that Auth.js wrapped, or else `error` itself. */
export function causeOf(error: Error): Error {
  return error instanceof AuthError && error.cause?.err instanceof Error ? error.cause.err : error;
}

/**
 * Returns what went wrong, for the log: the message of each error down to the first cause. An ORM's wrapper lists
 * the query's values below its first line, and those can be tokens.
 */
export function describeError(error: Error, depth: number = 4): string {
  const { message, cause, code, name } = causeOf(error) as NodeJS.ErrnoException;
  if (!(cause instanceof Error) || depth === 0) return message || code || name;
  return `${message.split("\n")[0]}: ${describeError(cause, depth - 1)}`;
}
