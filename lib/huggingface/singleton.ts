/**
 * Returns the process's one value of this name, made by `create` on first use. A module variable would not do:
 * Next.js bundles the proxy, the pages and the route handlers separately, each with its own copy.
 * @internal
 */
export function singleton<T>(name: string, create: () => T): T {
  const key = Symbol.for(`next-huggingface-auth.${name}`);
  const scope = globalThis as Record<symbol, unknown>;
  scope[key] ??= create();
  return scope[key] as T;
}
