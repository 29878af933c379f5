"use client";

import { KeyRound } from "lucide-react";
import type { ReactNode } from "react";
import { bringIntoView, Notice } from "@/components/panels";
import { IssuedTokenCard } from "./issued-token";
import { useIssue } from "./use-issue";

interface IssueFormProps {
  userId: string;
  issuer: string;
  orgName: string;
  scopes: { name: string; about: string }[];
  /** Leaves out the form, and keeps the tokens that it has issued. */
  closed: boolean;
}

export function IssueForm({ userId, issuer, orgName, scopes, closed }: IssueFormProps): ReactNode {
  const { form, pending, typed, problem, tokens, dismiss } = useIssue(userId);
  return (
    <>
      {!closed && (
        <form {...form} className="card stack">
          <label className="stack gap-1.5 font-medium text-sm">
            Member's email
            {/* Not type="email", which would turn away a pasted "Name <email>". */}
            <input
              name="email"
              defaultValue={typed.email}
              required
              inputMode="email"
              autoComplete="off"
              autoCapitalize="none"
              spellCheck={false}
              placeholder="member@example.com"
              className="field font-normal text-base"
            />
          </label>
          <fieldset className="min-w-0 text-sm">
            <legend className="mb-1 font-medium">Scopes</legend>
            <p className="mb-1 text-muted-foreground">
              {`The token reaches only what belongs to ${orgName}, within the member's role.`}
            </p>
            {scopes.map(({ name, about }) => (
              <label key={name} className="flex items-center gap-3 py-1.5">
                {/* A checkbox does not follow a new default, so it gets a new key. */}
                <input
                  key={String(typed.scopes)}
                  type="checkbox"
                  name="scope"
                  value={name}
                  defaultChecked={typed.scopes.includes(name)}
                />
                <span className="flex min-w-0 gap-x-3 max-sm:flex-col">
                  <code translate="no" className="shrink-0 sm:w-36">
                    {name}
                  </code>{" "}
                  <span className="text-muted-foreground">{about}</span>
                </span>
              </label>
            ))}
          </fieldset>
          <button type="submit" aria-disabled={pending} className="button primary self-start">
            <KeyRound /> <span>{pending ? "Issuing…" : "Issue token"}</span>
          </button>
        </form>
      )}
      {problem && !closed && (
        <div ref={bringIntoView} className="scroll-my-4">
          <Notice tone="bad">{problem}</Notice>
        </div>
      )}
      {tokens.map((issued, index) => (
        <IssuedTokenCard
          key={issued.token.accessToken}
          issuer={issuer}
          issued={issued}
          isLatest={index === 0}
          onDismiss={() => dismiss(issued)}
        />
      ))}
    </>
  );
}
