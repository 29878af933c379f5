import { unstable_isUnrecognizedActionError, unstable_rethrow } from "next/navigation";
import { type SubmitEvent, useTransition } from "react";

export const NO_ANSWER = "This app did not answer. Check your connection.";
const OUTDATED = "This app has been updated since the page loaded, so nothing was done. Reload the page.";

/**
 * Returns an `onSubmit` that runs `send`, and whether that is under way. Left to `<form action>`, a lost connection would
 * replace the page with the error page, and take along what is typed or shown there. Here `onFailure` gets the cause.
 * Mark the button with `aria-disabled` meanwhile: a `disabled` one drops the focus.
 */
export function useSubmit(
  send: (form: FormData) => Promise<void>,
  onFailure: (message: string) => void,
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
        onFailure(unstable_isUnrecognizedActionError(error) ? OUTDATED : NO_ANSWER);
      }),
    );
  }
  return [submit, pending];
}
