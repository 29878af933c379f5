import type { Metadata } from "next";
import type { ReactNode } from "react";
import { checkProfile, checkScopes } from "@/auth";
import { DenialNotice } from "@/components/denial-notice";
import { HubLink } from "@/components/hub-link";
import { GrantForm } from "@/components/oauth-forms";
import { Notice, PageTitle } from "@/components/panels";
import { TryAgain } from "@/components/try-again";
import { currentPath, outageIn, ssoLink } from "@/lib/auth";
import type { Org, Scope } from "@/lib/huggingface";
import { activeAccount } from "../account/accounts";
import { billingObstacle } from "./billing";
import { PromptForm } from "./prompt-form";

export const metadata: Metadata = { title: "Inference" };

export default function InferencePage(): ReactNode {
  return (
    <>
      <PageTitle title="Inference">Ask a model through the Hub's Inference Providers.</PageTitle>
      <Playground />
    </>
  );
}

async function Playground(): Promise<ReactNode> {
  const access = await checkScopes("inference-api");
  const check = access.ok ? await checkProfile() : access;
  if (!check.ok && !outageIn(check))
    return <DenialNotice denial={check} why="Your prompts run on your Hub account, and use its credit." />;

  // The form stays through an outage, with what was typed. It sends nothing until it can say who pays.
  const account = check.ok ? await activeAccount(check) : undefined;
  const org = account?.org;
  const obstacle = org && billingObstacle(org);
  const payer = obstacle ? undefined : org;
  const billing = `Billed to ${payer?.name ?? "your personal account"}${obstacle ? `, as ${obstacle}` : ""}.`;
  return (
    <>
      {!check.ok && <DenialNotice denial={check} />}
      {org && obstacle && <YouPay key={org.id} org={org} obstacle={obstacle} />}
      <PromptForm accountId={account?.id} billing={account ? billing : ""} billTo={payer?.id} />
    </>
  );
}

/** Says that the user pays although an org is active, and offers what would change that. */
async function YouPay({ org, obstacle }: { org: Org; obstacle: string }): Promise<ReactNode> {
  const hubLink = ssoLink(org);
  const returnTo = await currentPath();
  // The Hub says whether an org without a plan can pay only under this scope.
  const scopes: Scope[] = !org.plan && org.canPay === undefined ? ["read-billing"] : [];
  return (
    <div className="stack">
      <Notice title={`You pay for these prompts, not ${org.name}`}>
        <p>{`This is because ${obstacle}.`}</p>
        {hubLink && <HubLink {...hubLink} />}
      </Notice>
      {org.restrictions.length > 0 ? (
        <TryAgain />
      ) : org.grant === "not_granted" ? (
        <GrantForm returnTo={returnTo} scopes={scopes} orgId={org.id} />
      ) : (
        scopes.length > 0 && (
          <GrantForm returnTo={returnTo} scopes={scopes} orgId={org.id}>
            <button type="submit" className="button">{`Check whether ${org.name} can pay`}</button>
          </GrantForm>
        )
      )}
    </div>
  );
}
