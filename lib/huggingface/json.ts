/** Parsed JSON whose fields are not checked yet. @internal */
export type JsonObject = Record<string, unknown>;

/** Returns whether `value` is an object, and neither null nor a list. @internal */
export function isObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** A non-empty string, or nothing. */
export function text(value: unknown): string | undefined {
  return typeof value === "string" && value !== "" ? value : undefined;
}

/** The objects in a list. Whatever else is there is skipped. */
export function objects(value: unknown): JsonObject[] {
  return Array.isArray(value) ? value.filter(isObject) : [];
}

/** Returns `value` if it is among `known`, and nothing otherwise. @internal */
export function oneOf<T extends string>(known: readonly T[], value: unknown): T | undefined {
  return known.find((item) => item === value);
}
