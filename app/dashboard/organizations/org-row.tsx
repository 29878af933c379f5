import type { ReactNode } from "react";
import { Avatar } from "@/components/avatar";
import { CopyButton } from "@/components/copy-button";
import { GrantForm } from "@/components/oauth-forms";
import { describeRestriction } from "@/components/refusal";
import type { Org } from "@/lib/huggingface/orgs";
import { switchAccount } from "../account/actions";

const GRANTS = {
  granted: { label: "Granted", tone: "good", fix: undefined },
  not_granted: {
    label: "Not granted",
    tone: "",
    fix: "Grant access to show your role and its private repositories.",
  },
  unknown: {
    label: "Grant unconfirmed",
    tone: "info",
    fix: "The Hub shows your role, but not whether you granted access.",
  },
};

export function OrgRow({
  org,
  active,
  returnTo,
}: {
  org: Org;
  active: boolean;
  returnTo: string;
}): ReactNode {
  const restrictions = org.restrictions.map((name) => ({ ...describeRestriction(name), tone: "bad" }));
  const states = restrictions.length > 0 ? restrictions : [GRANTS[org.grant]];
  return (
    <li className="flex flex-wrap items-start gap-3">
      <Avatar name={org.name} src={org.picture} />
      <div className="min-w-0 grow basis-52 space-y-1 text-muted text-sm">
        <div className="flex flex-wrap items-center gap-x-2 gap-y-1 text-ink">
          <h2 className="min-w-0">{org.name}</h2>
          {states.map(({ label, tone, fix }) => (
            <span key={label + fix} className={`tag ${tone}`}>
              {label}
            </span>
          ))}
        </div>
        <p>
          {[`@${org.handle}`, `${org.plan ?? "free"} plan`, org.role && `${org.role} role`]
            .filter(Boolean)
            .join(" · ")}
        </p>
        <p className="flex flex-wrap items-center gap-x-2">
          <code className="text-xs">{org.id}</code>
          <CopyButton value={org.id} what={`the id of ${org.name}`} />
        </p>
        {states.map(({ fix }) => fix && <p key={fix}>{fix}</p>)}
      </div>
      <div className="flex flex-wrap gap-2 max-sm:ml-11">
        <form action={switchAccount}>
          <button type="submit" name="account" value={org.id} disabled={active} className="button">
            {active ? "Active" : "Make active"}
            <span className="sr-only"> {org.name}</span>
          </button>
        </form>
        {org.grant !== "granted" && <GrantForm returnTo={returnTo} orgId={org.id} />}
      </div>
    </li>
  );
}
