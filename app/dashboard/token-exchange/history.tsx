import type { ReactNode } from "react";
import { Empty } from "@/components/panels";
import { type AuditRecord, HISTORY_LIMITS, readHistory } from "@/lib/exchange/audit";
import { getStore } from "@/lib/store";
import { Time } from "./time";

const RECENT = 25;

const KEEPING = {
  memory:
    "Without Redis, this history lasts only as long as the server process. Each attempt is in the log too.",
  redis: `The latest ${HISTORY_LIMITS.issued} issued tokens and ${HISTORY_LIMITS.refused} refusals are kept.`,
  degraded: "Redis is not answering, so this history is incomplete. Each attempt is in the log too.",
};

export async function History({ orgId, full }: { orgId: string; full: boolean }): Promise<ReactNode> {
  const records = await readHistory(orgId);
  const shown = full ? records : records.slice(0, RECENT);
  return (
    <section className="stack gap-3">
      <div>
        <h2>History</h2>
        <p className="text-muted text-sm">{KEEPING[getStore().state()]}</p>
      </div>
      {records.length === 0 ? (
        <Empty title="No tokens issued yet">Each attempt is listed here, for admins only.</Empty>
      ) : (
        <ul aria-label="History" className="rows text-sm">
          {shown.map((record) => (
            <Entry key={record.id} record={record} />
          ))}
        </ul>
      )}
      {shown.length < records.length && (
        <a href="?history=all" className="button self-start">
          Show all {records.length}
        </a>
      )}
    </section>
  );
}

function Entry({ record }: { record: AuditRecord }): ReactNode {
  const { at, actor, email, scopes, grantedScopes, outcome, expiresAt } = record;
  return (
    <li className="space-y-1">
      <p className="flex flex-wrap items-center gap-2">
        <span className="min-w-0 font-medium">{email ?? "No valid address"}</span>{" "}
        <span className={`tag ${outcome === "issued" ? "good" : "bad"}`}>
          {outcome === "invalid_grant" ? "no such member" : outcome.replaceAll("_", " ")}
        </span>{" "}
        <span className="text-muted sm:ml-auto">
          <Time at={at} />
        </span>
      </p>
      <p className="text-muted">
        By {actor.name}
        {actor.via === "cli" && " on the command line"} ·{" "}
        {(grantedScopes ?? scopes).join(", ") || "no scopes"}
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
