/** Resolves to `value` after `ms`. With `keepsProcess` false, the process may end before that. @internal */
export function sleep<T = void>(
  ms: number,
  { value, keepsProcess = true }: { value?: T; keepsProcess?: boolean } = {},
): Promise<T> {
  // node:timers/promises would add errors of its own to that of a Client Component that imports a guard.
  return new Promise((resolve) => {
    const timer = setTimeout(() => resolve(value as T), ms);
    if (!keepsProcess) timer.unref();
  });
}
