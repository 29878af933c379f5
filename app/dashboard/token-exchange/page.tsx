import type { Metadata } from "next";
import type { ReactNode } from "react";
import { Notice } from "@/components/notice";
import { PageTitle } from "@/components/panels";
import { Refusal } from "@/components/refusal";
import { SettingProblems } from "@/components/setting-problems";
import { getConfig } from "@/lib/config";
import { describeScope, hasScope, KNOWN_SCOPES } from "@/lib/huggingface/scopes";
import { type PageProps, readQuery } from "@/lib/search-params";
import { checkOrg, requireUser } from "@/lib/session";
import { History } from "./history";
import { IssueForm } from "./issue-form";

export const metadata: Metadata = { title: "Token exchange" };

export default async function TokenExchangePage(props: PageProps): Promise<ReactNode> {
  await requireUser();
  const { history } = await readQuery(props);
  return (
    <>
      <PageTitle title="Token exchange">
        Issue a short-lived token for a member of your organization.
      </PageTitle>
      <Console fullHistory={history === "all"} />
    </>
  );
}

async function Console({ fullHistory }: { fullHistory: boolean }): Promise<ReactNode> {
  const { exchange, issuer } = getConfig();
  if (!exchange) return <NotSetUp />;
  const admin = await checkOrg(exchange.orgId, { role: "admin" });
  const scopes = [...new Set([...exchange.scopes, ...KNOWN_SCOPES])].filter((scope) =>
    hasScope(exchange.scopes, scope),
  );
  // The form stays through an outage, with what was typed. The action checks for itself.
  const showForm = admin.ok || admin.reason === "hub_unreachable";
  return (
    <>
      {!admin.ok && (
        <Refusal
          denial={admin}
          scopes={["read-memberships"]}
          why={
            showForm
              ? undefined
              : "Issuing tokens is for admins of the organization that this app is bound to."
          }
        />
      )}
      {showForm && (
        <IssueForm
          issuer={issuer}
          scopes={scopes.map((name) => ({ name, about: forMember(describeScope(name)) }))}
        />
      )}
      {admin.ok && <History orgId={admin.org.id} full={fullHistory} />}
    </>
  );
}

/** Scopes are described to their owner, and here the owner is someone else. */
function forMember(description: string): string {
  return description
    .replace(/\byour\b/g, "their")
    .replace(/\b(for|as) you\b/, "$1 them")
    .replace(/\byou\b/, "they");
}

function NotSetUp(): ReactNode {
  const problems = getConfig().problems.filter(({ blocks }) => blocks === "exchange");
  if (problems.length > 0)
    return <SettingProblems title="Token exchange is not set up correctly" problems={problems} />;
  return (
    <>
      <Notice title="Token exchange is not set up">It is part of the Hub's Enterprise plan.</Notice>
      <ol className="card list-decimal space-y-3 pl-10 text-sm">
        <li>
          Ask Hugging Face support for an OAuth app that is bound to your organization and has the
          token-exchange privilege.
        </li>
        <li>
          Set <code className="tag">HF_EXCHANGE_CLIENT_ID</code> and{" "}
          <code className="tag">HF_EXCHANGE_CLIENT_SECRET</code> to that app's credentials.
        </li>
        <li>
          Set <code className="tag">HF_EXCHANGE_ORG_ID</code> to the id shown under Organizations, then
          restart or redeploy.
        </li>
      </ol>
    </>
  );
}
