"use client";

import { type ReactNode, useActionState } from "react";
import { Notice } from "@/components/notice";
import { type IssueState, issueToken } from "./actions";
import { IssuedTokenCard } from "./issued-token";

const START: IssueState = { typed: { email: "", scopes: ["openid", "profile"] } };

export function IssueForm({
  issuer,
  scopes,
}: {
  issuer: string;
  scopes: { name: string; about: string }[];
}): ReactNode {
  const [{ typed, result }, action, pending] = useActionState(issueToken, START);
  return (
    <>
      <form action={action} className="card stack">
        <label className="stack gap-1.5 font-medium text-sm">
          Member's email
          {/* Not type="email", which would turn away a pasted "Name <address>". */}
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
        <fieldset className="text-sm">
          <legend className="mb-1 font-medium">Scopes</legend>
          {scopes.map(({ name, about }) => (
            <label key={name} className="flex items-center gap-3 py-1.5">
              <input type="checkbox" name="scope" value={name} defaultChecked={typed.scopes.includes(name)} />
              <span className="flex gap-x-3 max-sm:flex-col">
                <code className="w-36 shrink-0">{name}</code> <span className="text-muted">{about}</span>
              </span>
            </label>
          ))}
        </fieldset>
        <button type="submit" disabled={pending} className="button primary self-start">
          {pending ? "Issuing…" : "Issue token"}
        </button>
      </form>
      {result &&
        !pending &&
        (result.outcome === "issued" ? (
          <IssuedTokenCard issuer={issuer} email={result.email} token={result.token} />
        ) : (
          <Notice tone="bad">{result.message}</Notice>
        ))}
    </>
  );
}
