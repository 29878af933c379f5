import { Building2, Plus } from "lucide-react";
import type { Metadata } from "next";
import type { ReactNode } from "react";
import { checkProfile } from "@/auth";
import { DenialNotice } from "@/components/denial-notice";
import { GrantForm } from "@/components/oauth-forms";
import { PageLink } from "@/components/page-link";
import { Empty, PageTitle } from "@/components/panels";
import { SearchForm } from "@/components/search-form";
import { currentPath, type User, withQuery } from "@/lib/auth";
import type { Profile, Scope } from "@/lib/huggingface";
import { type PageProps, readQuery, search } from "@/lib/input";
import { MakeActive } from "../account/controls"; // feature: accounts
import { OrgRow } from "./org-row";

export const metadata: Metadata = { title: "Organizations" };

const PAGE_SIZE = 20;

export default async function OrganizationsPage(props: PageProps): Promise<ReactNode> {
  const check = await checkProfile();
  const { q = "", page, ids } = await readQuery(props);
  return (
    <>
      <PageTitle title="Organizations">You decide which ones this app may reach.</PageTitle>
      {check.ok ? (
        <OrgList viewer={check} query={q} page={Number(page)} showIds={ids === "1"} />
      ) : (
        <DenialNotice denial={check} />
      )}
    </>
  );
}

async function OrgList({
  viewer,
  query,
  page: asked,
  showIds,
}: {
  viewer: { user: User; profile: Profile };
  query: string;
  page: number;
  showIds: boolean;
}): Promise<ReactNode> {
  const returnTo = await currentPath();
  const orgs = search(viewer.profile.orgs, query);
  // The Hub may list no org at all without read-memberships, and under that scope a grant needs read-billing as proof.
  const scopes: Scope[] = viewer.profile.orgs.length === 0 ? ["read-memberships", "read-billing"] : [];
  const pages = Math.ceil(orgs.length / PAGE_SIZE);
  const page = Math.max(1, Math.min(Math.floor(asked) || 1, pages));
  const href = (to: number, withIds: boolean): string =>
    withQuery("/dashboard/organizations", { q: query, page: String(to), ids: withIds ? "1" : undefined });
  const pageLink = (to: number, label: string): ReactNode => (
    <PageLink href={href(to, showIds)} className="button">
      {label}
    </PageLink>
  );

  return (
    <>
      <div className="flex">
        <SearchForm label="Search organizations" value={query}>
          {showIds && <input type="hidden" name="ids" value="1" />}
        </SearchForm>
      </div>
      {orgs.length === 0 ? (
        <Empty title={query ? "No organization matches" : "No organizations to show"} icon={<Building2 />}>
          The Hub may list only the organizations that you granted. If one is missing, press Choose
          organizations.
        </Empty>
      ) : (
        <ul aria-label="Organizations" className="rows">
          {orgs.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE).map((org) => (
            <OrgRow key={org.id} org={org} showId={showIds}>
              <MakeActive viewer={viewer} org={org} /* feature: accounts */ />
              {org.grant !== "granted" && <GrantForm returnTo={returnTo} orgId={org.id} />}
            </OrgRow>
          ))}
        </ul>
      )}
      {pages > 1 && (
        <nav aria-label="Pages" className="flex flex-wrap items-center gap-2">
          <p className="grow text-muted-foreground text-sm">{`Page ${page} of ${pages}`}</p>
          {page > 1 && pageLink(page - 1, "Previous")}
          {page < pages && pageLink(page + 1, "Next")}
        </nav>
      )}
      <div className="flex flex-wrap items-center justify-between gap-3">
        <GrantForm returnTo={returnTo} scopes={scopes}>
          <button type="submit" className="button">
            <Plus /> Choose organizations
          </button>
        </GrantForm>
        {orgs.length > 0 && (
          <PageLink href={href(page, !showIds)} className="link text-muted-foreground text-sm">
            <span>{showIds ? "Hide ids" : "Show ids"}</span>
          </PageLink>
        )}
      </div>
    </>
  );
}
