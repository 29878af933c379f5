import { useSyncExternalStore } from "react";

interface SharedValue<T> {
  get(): T;
  set(next: T): void;
  useValue(): T;
}

/** Returns a value that Client Components share within a tab, wherever they are in the tree. The server sees `initial`. */
export function sharedValue<T>(initial: T): SharedValue<T> {
  let value = initial;
  const listeners = new Set<() => void>();
  const get = (): T => value;
  function subscribe(listener: () => void): () => void {
    listeners.add(listener);
    return () => listeners.delete(listener);
  }
  return {
    get,
    set(next) {
      value = next;
      for (const listener of listeners) listener();
    },
    useValue: () => useSyncExternalStore(subscribe, get, () => initial),
  };
}
