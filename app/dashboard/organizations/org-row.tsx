import type { ReactNode } from "react";
import { Avatar } from "@/components/avatar";
import { CopyButton } from "@/components/copy-button";
import { HubLink } from "@/components/hub-link";
import { explainRestriction, ssoLink } from "@/lib/auth";
import type { Org } from "@/lib/huggingface";

const GRANTS = {
  granted: { title: "Granted", tone: "good", next: undefined },
  not_granted: {
    title: "Not granted",
    tone: "",
    next: "Grant access to show your role and its private repositories.",
  },
  unknown: {
    title: "Grant unconfirmed",
    tone: "info",
    next: "The Hub shows your role, but not whether you granted access.",
  },
};

interface OrgRowProps {
  org: Org;
  showId?: boolean;
  /** The row's buttons. */
  children: ReactNode;
}

/** One org, with its state. */
export function OrgRow({ org, showId, children }: OrgRowProps): ReactNode {
  const restrictions = org.restrictions.map((name) => ({ ...explainRestriction(name), tone: "bad" }));
  const states = restrictions.length > 0 ? restrictions : [GRANTS[org.grant]];
  const hubLink = ssoLink(org);
  return (
    <li className="flex flex-wrap items-start gap-3">
      <Avatar name={org.name} src={org.picture} />
      <div className="min-w-0 grow basis-52 space-y-1 text-muted-foreground text-sm">
        <div className="flex flex-wrap items-center gap-x-2 gap-y-1 text-foreground">
          <h2 translate="no" className="min-w-0">
            {org.name}
          </h2>
          {states.map(({ title, tone, next }) => (
            <span key={title + next} className={`tag ${tone}`}>
              {title}
            </span>
          ))}
        </div>
        <p>
          <span translate="no">{`@${org.handle}`}</span>
          <span>{` · ${org.plan ?? "free"} plan${org.role ? ` · ${org.role} role` : ""}`}</span>
        </p>
        {states.map(({ next }) => next && <p key={next}>{next}</p>)}
        {hubLink && <HubLink {...hubLink} />}
        {showId && (
          <code translate="no" className="tag select-all">
            {org.id}
          </code>
        )}
      </div>
      <div className="flex flex-wrap gap-2 items-center empty:hidden max-sm:ml-11 **:[button]:min-h-8 **:[button]:px-2.5 **:[button]:text-xs">
        {(showId || org.role === "admin") && (
          <CopyButton value={org.id} label="Copy id" what={`of ${org.name}`} />
        )}
        {children}
      </div>
    </li>
  );
}
