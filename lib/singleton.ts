/** One value for the whole process. Module state would not do: the proxy and pages are separate bundles. */
export function singleton<T>(name: string, create: () => T): T {
  const key = Symbol.for(`next-huggingface-auth.${name}`);
  const scope = globalThis as Record<symbol, unknown>;
  scope[key] ??= create();
  return scope[key] as T;
}
