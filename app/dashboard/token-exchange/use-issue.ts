// Submits the console's form, with JavaScript or without, and holds the tokens that it has issued.
import { type ComponentProps, useActionState, useEffect, useRef, useState } from "react";
import { NO_ANSWER, useSubmit } from "@/components/use-submit";
import type { IssueInput, IssueResult } from "@/lib/exchange";
import { type IssueState, issueToken } from "./actions";
import { keepDraft, takeDraft } from "./draft";

const START: IssueState = { typed: { email: "", scopes: ["openid", "profile"] } };
const MAY_EXIST =
  "The connection failed before an answer came, so a token may exist that nobody received. Update the history and look there before you try again.";

export type Issued = Extract<IssueResult, { outcome: "issued" }>;

interface Issuing {
  form: ComponentProps<"form">;
  pending: boolean;
  /** What the form begins with. */
  typed: IssueInput;
  /** Why the last attempt failed. */
  problem?: string;
  /** Newest first. A token cannot be shown again or revoked, so only `dismiss` takes one away. */
  tokens: Issued[];
  dismiss(token: Issued): void;
}

export function useIssue(userId: string): Issuing {
  // `useActionState` posts its previous result back, and that holds the issued token. So with JavaScript the action
  // is always given START. Without it, two hooks alternate, so that the one being submitted is still empty.
  const [first, postFirst] = useActionState(issueToken, START);
  const [second, postSecond] = useActionState(issueToken, START);
  const [{ typed, result }, setState] = useState(first.result ? first : second);
  const [tokens, setTokens] = useState(result?.outcome === "issued" ? [result] : []);
  useEffect(() => {
    const draft = takeDraft(userId);
    if (draft) setState({ typed: draft });
  }, [userId]);

  const ref = useRef<HTMLFormElement>(null);
  const emailField = (): HTMLInputElement | null | undefined =>
    ref.current?.querySelector<HTMLInputElement>("[name=email]");
  const [onSubmit, pending] = useSubmit(
    async (form) => {
      // A denial can send the admin to the Hub to confirm their sign-in.
      keepDraft(userId, { email: String(form.get("email")), scopes: form.getAll("scope").map(String) });
      const state = await issueToken(START, form);
      const { result } = state;
      if (result?.outcome !== "denied") takeDraft(userId);
      setState(state);
      if (result?.outcome !== "issued") return;
      setTokens((earlier) => [result, ...earlier]);
      // The admin may have begun to type the next email.
      const field = emailField();
      if (field?.value === form.get("email")) field.value = state.typed.email;
    },
    (cause) => {
      const message = cause === NO_ANSWER ? MAY_EXIST : cause;
      setState(({ typed }) => ({ typed, result: { outcome: "denied", message } }));
    },
  );
  const hasMuchToLose = pending || tokens.length > 0;
  useEffect(() => (hasMuchToLose ? askBeforeLeaving() : undefined), [hasMuchToLose]);
  return {
    form: { ref, action: first.result ? postSecond : postFirst, onSubmit },
    pending,
    typed,
    problem: result && result.outcome !== "issued" && !pending ? result.message : undefined,
    tokens,
    dismiss(token) {
      setTokens((all) => all.filter((other) => other !== token));
      (emailField() ?? document.getElementById("main"))?.focus();
    },
  };
}

/** Has the browser ask before a reload or a plain link takes the tokens away. Returns the function that stops this. */
function askBeforeLeaving(): () => void {
  const ask = (event: Event): void => event.preventDefault();
  addEventListener("beforeunload", ask);
  return () => removeEventListener("beforeunload", ask);
}
