// Sends a form that switches the account, and lets the rest of the page know while that is under way.
import { usePathname } from "next/navigation";
import { type ComponentProps, useActionState, useLayoutEffect, useState } from "react";
import { sharedValue } from "@/components/shared-value";
import { useSubmit } from "@/components/use-submit";
import { switchAccount } from "./actions";

const underWay = sharedValue(0);

/** Returns whether the page still shows an account that the user has chosen to leave. Do nothing for it meanwhile. */
export function useIsSwitching(): boolean {
  return underWay.useValue() > 0;
}

/** Returns the props of a `<form>` whose buttons are named `account`, and why the last switch failed, if it did. */
export function useSwitch(): [ComponentProps<"form">, string | undefined] {
  const [refusal, action] = useActionState(switchAccount, undefined);
  const [problem, setProblem] = useState(refusal);
  const pathname = usePathname();
  // biome-ignore lint/correctness/useExhaustiveDependencies: a failure is news only on the page where it happened.
  useLayoutEffect(() => () => setProblem(undefined), [pathname]);
  const [onSubmit, pending] = useSubmit(
    async (form) => setProblem(await switchAccount(undefined, form)),
    setProblem,
  );
  useLayoutEffect(() => {
    if (!pending) return;
    underWay.set(underWay.get() + 1);
    return () => underWay.set(underWay.get() - 1);
  }, [pending]);
  return [{ action, onSubmit }, problem && !pending ? `The account was not switched. ${problem}` : undefined];
}
