import { unstable_rethrow } from "next/navigation";
import { type SubmitEvent, useTransition } from "react";

/**
 * Returns an `onSubmit` that runs `send`, and whether that is under way. Left to `<form action>`, a lost connection would
 * replace the page with the error page, and take along what is typed or shown there. Here it calls `onFailure`.
 * Mark the button with `aria-disabled` meanwhile: a `disabled` one drops the focus.
 */
export function useSubmit(
  send: (form: FormData) => Promise<void>,
  onFailure: () => void,
): [(event: SubmitEvent<HTMLFormElement>) => void, boolean] {
  const [pending, startTransition] = useTransition();
  function submit(event: SubmitEvent<HTMLFormElement>): void {
    event.preventDefault();
    if (pending) return;
    const form = new FormData(event.currentTarget, event.nativeEvent.submitter);
    startTransition(() =>
      send(form).catch((error: unknown) => {
        // A guard's redirect arrives as an error too.
        unstable_rethrow(error);
        onFailure();
      }),
    );
  }
  return [submit, pending];
}
