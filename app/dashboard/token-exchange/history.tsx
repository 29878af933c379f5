import { KeyRound } from "lucide-react";
import type { ReactNode } from "react";
import { PageLink } from "@/components/page-link";
import { Empty } from "@/components/panels";
import { TryAgain } from "@/components/try-again";
import { getStore } from "@/lib/auth";
import { getConfig } from "@/lib/config";
import { type Actor, type AuditRecord, HISTORY_LIMITS, readHistory } from "@/lib/exchange";
import { describeOutcome } from "./outcomes";
import { Time } from "./time";

const RECENT = 50;

const KEEPING = {
  memory: "Without Redis, this history lasts only as long as the server process.",
  redis:
    "A record from an outage of Redis is added afterwards, and is missing if its server stopped before then.",
  degraded: "Redis is not answering, so this history is incomplete.",
};
const LIMITS = `It keeps ${HISTORY_LIMITS.issued} tokens and ${HISTORY_LIMITS.refused} refusals from each source, so older entries may have gaps. The server's log has the full record.`;

const ORIGINS: Record<Actor["via"], (name: ReactNode) => ReactNode> = {
  dashboard: (name) => <>By {name} in the console</>,
  cli: (name) => <>By {name} on the command line</>,
  company: () => "By company sign-in",
  server: (name) => <>By server code{name && <> ({name})</>}</>,
};

export async function History({ orgId, full }: { orgId: string; full: boolean }): Promise<ReactNode> {
  const { records } = await readHistory(orgId);
  const shown = full ? records : records.slice(0, RECENT);
  return (
    <section className="stack gap-3">
      <div>
        <h2>History</h2>
        <p className="text-muted-foreground text-sm">{`${KEEPING[getStore(getConfig().redisUrl).state()]} ${LIMITS}`}</p>
      </div>
      <TryAgain label="Update the history" />
      {records.length === 0 ? (
        <Empty title="No tokens issued yet" icon={<KeyRound />}>
          Each attempt is listed here, for admins only.
        </Empty>
      ) : (
        <ul aria-label="History" className="rows text-sm">
          {shown.map((record) => (
            <Entry key={`${record.id} ${record.outcome}`} record={record} />
          ))}
        </ul>
      )}
      {shown.length < records.length && (
        <div className="flex flex-wrap items-center justify-between gap-3">
          <p className="text-muted-foreground text-sm">{`These are the latest ${shown.length}.`}</p>
          <PageLink href="/dashboard/token-exchange?history=all" scroll={false} className="button">
            <span>{`Show all ${records.length}`}</span>
          </PageLink>
        </div>
      )}
    </section>
  );
}

function Entry({ record }: { record: AuditRecord }): ReactNode {
  const { at, actor, email, scopes, grantedScopes, extraScopes, outcome, expiresAt } = record;
  const names = (grantedScopes ?? scopes).join(", ");
  return (
    <li className="space-y-1">
      <p className="flex flex-wrap items-center gap-2">
        <span translate={email ? "no" : undefined} className="min-w-0 font-medium">
          {email ?? "No valid email"}
        </span>{" "}
        <span className={`tag ${["issued", "reused"].includes(outcome) ? "good" : "bad"}`}>
          {describeOutcome(outcome)}
        </span>{" "}
        {extraScopes && (
          <span className="tag bad">
            wider than asked: <span translate="no">{extraScopes.join(", ")}</span>
          </span>
        )}{" "}
        <span className="text-muted-foreground sm:ml-auto">
          <Time at={at} />
        </span>
      </p>
      <p className="text-muted-foreground">
        {ORIGINS[actor.via](actor.name && <span translate="no">{actor.name}</span>)} ·{" "}
        {names ? <span translate="no">{names}</span> : "no scopes"}
        {expiresAt && (
          <>
            {" · expires "}
            <Time at={expiresAt} />
          </>
        )}
      </p>
    </li>
  );
}
