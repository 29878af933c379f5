import type { Metadata } from "next";
import type { ReactNode } from "react";
import { requireUser } from "@/auth";
import { DenialNotice } from "@/components/denial-notice";
import { Notice, PageTitle, SettingProblems } from "@/components/panels";
import { outageIn } from "@/lib/auth";
import { getConfig } from "@/lib/config";
import { describeMemberScope } from "@/lib/exchange";
import { hasScope, KNOWN_SCOPES } from "@/lib/huggingface";
import { type PageProps, readQuery } from "@/lib/input";
import { checkAdmin } from "./admin";
import { History } from "./history";
import { IssueForm } from "./issue-form";

export const metadata: Metadata = { title: "Token exchange" };

export default async function TokenExchangePage(props: PageProps): Promise<ReactNode> {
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
  // Only a visitor who is signed out is redirected, by `DenialNotice`. Any other redirect would lose the tokens on the page.
  const admin = await checkAdmin(exchange.orgId);
  const orgName = admin.org?.name ?? "the organization";
  const scopes = [...new Set([...exchange.scopes, ...KNOWN_SCOPES])]
    .filter((scope) => hasScope(exchange.scopes, scope))
    .map((name) => ({ name, about: describeMemberScope(name, orgName) }));
  // The form stays through an outage, with what was typed. The action checks for itself.
  const showForm = admin.ok || outageIn(admin) !== undefined;
  return (
    <>
      {!admin.ok && (
        <DenialNotice
          denial={admin}
          why={
            showForm
              ? undefined
              : "Issuing tokens is for admins of the organization that this app is bound to."
          }
        />
      )}
      <IssueForm
        userId={admin.user?.id ?? ""}
        issuer={issuer}
        orgName={orgName}
        scopes={showForm ? scopes : []}
        closed={!showForm}
      />
      {admin.ok && <History orgId={admin.org.id} full={fullHistory} />}
    </>
  );
}

async function NotSetUp(): Promise<ReactNode> {
  await requireUser();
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
          Set{" "}
          <code translate="no" className="tag">
            HF_EXCHANGE_CLIENT_ID
          </code>{" "}
          and{" "}
          <code translate="no" className="tag">
            HF_EXCHANGE_CLIENT_SECRET
          </code>{" "}
          to that app's credentials.
        </li>
        <li>
          Set{" "}
          <code translate="no" className="tag">
            HF_EXCHANGE_ORG_ID
          </code>{" "}
          to your organization's id, which Show ids reveals under Organizations. Then restart or redeploy.
        </li>
      </ol>
    </>
  );
}
