import { Check, ChevronDown } from "lucide-react";
import type { Metadata } from "next";
import type { ReactNode } from "react";
import { checkProfile, requireUser } from "@/auth";
import { Avatar } from "@/components/avatar";
import { DenialNotice } from "@/components/denial-notice";
import { GrantForm } from "@/components/oauth-forms";
import { PageTitle } from "@/components/panels";
import { currentPath } from "@/lib/auth";
import { describeScope, hasScope, KNOWN_SCOPES } from "@/lib/huggingface";

export const metadata: Metadata = { title: "Overview" };

export default async function OverviewPage(): Promise<ReactNode> {
  const user = await requireUser();
  const check = await checkProfile();
  const others = user.bridged ? [] : KNOWN_SCOPES.filter((scope) => !hasScope(user.scopes, scope));

  return (
    <>
      <PageTitle title="Overview">Who you are on the Hub, and what you have let this app do.</PageTitle>
      {!check.ok && <DenialNotice denial={check} />}
      {user.bridged && check.ok && check.profile.orgs.length === 0 && (
        <DenialNotice denial={{ ok: false, reason: "not_member", cause: "left_org" }} />
      )}
      <section className="card flex flex-wrap items-center gap-4">
        <Avatar name={user.name} src={user.image} large />
        <div className="min-w-0">
          <h2 translate="no">
            {user.name} {check.ok && check.profile.isPro && <span className="tag">PRO</span>}
          </h2>
          <p translate="no" className="text-muted-foreground text-sm">
            {user.handle && `@${user.handle}`}
          </p>
          <p translate="no" className="text-muted-foreground text-sm">
            {user.email}
          </p>
        </div>
      </section>

      <section className="stack gap-3">
        <h2>Granted scopes</h2>

        {user.bridged && (
          <p className="text-muted-foreground text-sm">
            These scopes reach only your organization's resources, and none of your own.
          </p>
        )}

        <ul aria-label="Granted scopes" className="rows text-sm">
          {user.scopes.map((scope) => (
            <li key={scope} className="flex items-center gap-3">
              <Check className="size-4 shrink-0 text-green-700 dark:text-green-400" />
              <ScopeLine scope={scope} />
            </li>
          ))}
        </ul>
      </section>

      {others.length > 0 && (
        <details className="group/more card">
          <summary className="flex list-none items-center justify-between font-semibold">
            Ask for more <ChevronDown className="size-4 text-muted-foreground group-open/more:rotate-180" />
          </summary>
          <GrantForm returnTo={await currentPath()}>
            <div className="my-3 text-sm">
              {others.map((scope) => (
                <label key={scope} className="flex items-center gap-3 py-2">
                  <input type="checkbox" name="scope" value={scope} />
                  <ScopeLine scope={scope} />
                </label>
              ))}
            </div>
            <button type="submit" className="button primary">
              Request these scopes
            </button>
          </GrantForm>
        </details>
      )}
    </>
  );
}

function ScopeLine({ scope }: { scope: string }): ReactNode {
  return (
    <span className="flex min-w-0 grow flex-wrap items-center justify-between gap-x-3 gap-y-1">
      <span>{describeScope(scope)}</span>{" "}
      <code translate="no" className="tag">
        {scope}
      </code>
    </span>
  );
}
