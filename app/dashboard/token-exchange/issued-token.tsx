"use client";

import { type ReactNode, startTransition, useActionState } from "react";
import { CopyButton } from "@/components/copy-button";
import { bringIntoView, Notice } from "@/components/panels";
import { checkToken } from "./actions";
import { Time } from "./time";
import type { Issued } from "./use-issue";

const MASK = `hf_oauth_${"•".repeat(4)}`;

interface IssuedTokenCardProps {
  issuer: string;
  issued: Issued;
  /** Only the latest token is news. */
  isLatest: boolean;
  onDismiss(): void;
}

export function IssuedTokenCard({ issuer, issued, isLatest, onDismiss }: IssuedTokenCardProps): ReactNode {
  const { email, token, extraScopes } = issued;
  const { accessToken, expiresAt, scopes } = token;
  const [verdict, check, checking] = useActionState(
    // If the check fails, the token must stay on the page: it cannot be shown again.
    () => checkToken(accessToken).catch(() => "The check did not go through. Try again."),
    undefined,
  );
  const curl = (bearer: string): string =>
    `curl ${issuer}/api/whoami-v2 -H "Authorization: Bearer ${bearer}"`;
  const about = (
    <>
      <p className="font-semibold">
        Token issued for <span translate="no">{email}</span>
      </p>
      <p>
        Copy it now: it is shown only once. It has the scopes <span translate="no">{scopes.join(", ")}</span>,
        and expires <Time at={expiresAt} />.
      </p>
      <noscript>Without JavaScript, any other button or link on this page takes it away.</noscript>
    </>
  );

  return (
    <section
      ref={bringIntoView}
      data-stays
      aria-label={`Issued token for ${email}`}
      className="card stack scroll-my-4 text-sm"
    >
      {isLatest ? <Notice tone="good">{about}</Notice> : <div className="space-y-2">{about}</div>}
      {extraScopes.length > 0 && (
        <Notice tone="bad" title="This token is wider than you asked for">
          The Hub also granted <span translate="no">{extraScopes.join(", ")}</span>. It cannot be revoked, so
          think twice before passing it on.
        </Notice>
      )}
      <div className="flex flex-wrap items-start gap-3">
        <details className="group/token snippet min-w-0 grow basis-44">
          <summary>
            <span translate="no">{MASK}</span>{" "}
            <span className="whitespace-nowrap link font-sans group-open/token:hidden">Reveal</span>
          </summary>
          <code translate="no" className="mt-2 block select-all break-all text-xs">
            {accessToken}
          </code>
        </details>
        <CopyButton value={accessToken} what="token" />
      </div>
      <div className="flex flex-wrap items-start gap-3">
        <pre translate="no" className="snippet min-w-0 grow basis-44">
          {curl(MASK)}
        </pre>
        <CopyButton value={curl(accessToken)} what="curl command" />
      </div>
      <div className="flex flex-wrap justify-between gap-3">
        <button
          type="button"
          onClick={() => checking || startTransition(check)}
          aria-disabled={checking}
          className="button"
        >
          {checking ? "Checking…" : "Check with whoami"}
        </button>
        {/* The second click of a double click would land on the next token's button. */}
        <button type="button" onClick={({ detail }) => detail < 2 && onDismiss()} className="button">
          Dismiss
        </button>
      </div>
      {verdict && (
        <div ref={bringIntoView} className="scroll-my-4">
          {typeof verdict === "string" ? (
            <Notice tone="bad">{verdict}</Notice>
          ) : (
            <Notice tone="good">
              <p>
                The Hub accepts this token as <span translate="no">{verdict.handle}</span>, in{" "}
                <span translate="no">{verdict.orgs.join(", ") || "no organization"}</span>.
              </p>
            </Notice>
          )}
        </div>
      )}
    </section>
  );
}
