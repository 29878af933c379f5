import type { Metadata } from "next";
import { headers } from "next/headers";
import type { ReactNode } from "react";
import { Notice } from "@/components/notice";
import { SignOutForm } from "@/components/oauth-forms";
import { CardPage } from "@/components/panels";
import { Refusal } from "@/components/refusal";
import { publicOrigin } from "@/lib/config";
import { oneOf } from "@/lib/huggingface/json";
import { isOrgId, ROLES } from "@/lib/huggingface/orgs";
import { scopeProblem, splitScopes } from "@/lib/huggingface/scopes";
import { type PageProps, readQuery } from "@/lib/search-params";
import { checkOrg, checkProfile, checkScopes } from "@/lib/session";
import { safeReturnPath } from "@/lib/session/paths";

export const metadata: Metadata = { title: "Access" };

/** Where guards send a signed-in user. It runs the check again, so that it shows how things stand now. */
export default async function DeniedPage(props: PageProps): Promise<ReactNode> {
  const { callbackUrl, scope = "", orgId = "", role } = await readQuery(props);
  const returnTo = safeReturnPath(callbackUrl, publicOrigin(await headers()));
  const checks = [
    await checkScopes(...splitScopes(scope).filter((name) => !scopeProblem(name))),
    await (isOrgId(orgId) ? checkOrg(orgId, { role: oneOf(ROLES, role) }) : checkProfile()),
  ];
  const denial = checks.find((check) => !check.ok);

  return (
    <CardPage title={denial ? "You cannot open that page yet" : "You have access"}>
      {denial ? (
        <Refusal denial={denial} returnTo={returnTo} />
      ) : (
        <Notice tone="good" title="Nothing is in your way now">
          <a href={returnTo} className="link">
            Continue to the page
          </a>
        </Notice>
      )}
      <SignOutForm />
    </CardPage>
  );
}
