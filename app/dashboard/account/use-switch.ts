// Sends a form that switches the account, and lets the rest of the page know while that is under way.
import { type ComponentProps, useActionState, useLayoutEffect, useState, useSyncExternalStore } from "react";
import { useSubmit } from "@/components/use-submit";
import { switchAccount } from "./actions";

let underWay = 0;
const listeners = new Set<() => void>();

function count(change: number): void {
  underWay += change;
  for (const listener of listeners) listener();
}

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

/** Returns whether the page still shows an account that the user has chosen to leave. Do nothing for it meanwhile. */
export function useIsSwitching(): boolean {
  return useSyncExternalStore(
    subscribe,
    () => underWay > 0,
    () => false,
  );
}

/** Returns the props of a `<form>` whose buttons are named `account`, and why the last switch failed, if it did. */
export function useSwitch(): [ComponentProps<"form">, string | undefined] {
  const [refusal, action] = useActionState(switchAccount, undefined);
  const [problem, setProblem] = useState(refusal);
  const [onSubmit, pending] = useSubmit(
    async (form) => setProblem(await switchAccount(undefined, form)),
    () => setProblem("This app did not answer. Check your connection."),
  );
  useLayoutEffect(() => {
    if (!pending) return;
    count(1);
    return () => count(-1);
  }, [pending]);
  return [{ action, onSubmit }, problem && !pending ? `The account was not switched. ${problem}` : undefined];
}
