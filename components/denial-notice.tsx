import type { ReactNode } from "react";
import { currentPath, type Denial, explainDenial, needsSignIn, orRefuse } from "@/lib/auth";
import { describeScope, type Scope } from "@/lib/huggingface";
import { HubLink } from "./hub-link";
import { ProviderForm } from "./oauth-forms";
import { Notice } from "./panels";
import { TryAgain } from "./try-again";

interface DenialNoticeProps {
  denial: Denial;
  /** Why this feature wants the access. */
  why?: string;
  /** Asked for along with whatever is missing. */
  scopes?: Scope[];
  returnTo?: string;
}

/** Says why a check failed, and offers the way forward. A visitor who is signed out is sent to sign in. */
export async function DenialNotice({
  denial,
  why,
  scopes = [],
  returnTo,
}: DenialNoticeProps): Promise<ReactNode> {
  if (needsSignIn(denial)) return orRefuse<never>(denial);
  const { title, next, calm, remedy, hubLink } = explainDenial(denial);

  return (
    <div className="stack">
      <Notice tone={calm ? "info" : "bad"} title={title}>
        <p>{why ? `${why} ${next}` : next}</p>
        {hubLink && <HubLink {...hubLink} />}
        {denial.scopes?.map((scope) => (
          <p key={scope}>
            <code translate="no" className="tag">
              {scope}
            </code>{" "}
            {describeScope(scope)}
          </p>
        ))}
      </Notice>
      {remedy ? (
        <ProviderForm
          returnTo={returnTo ?? (await currentPath())}
          offersTab
          fields={{ ...remedy.fields, scope: [remedy.fields.scope, ...scopes].join(" ").trim() }}
        >
          <button type="submit" className="button primary">
            {remedy.label}
          </button>
        </ProviderForm>
      ) : (
        <TryAgain returnTo={returnTo} />
      )}
    </div>
  );
}
