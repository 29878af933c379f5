import type { Metadata } from "next";
import type { ReactNode } from "react";
import { GrantForm } from "@/components/oauth-forms";
import { PageLink } from "@/components/page-link";
import { Empty, PageTitle } from "@/components/panels";
import { Refusal } from "@/components/refusal";
import { SearchForm } from "@/components/search-form";
import type { Profile } from "@/lib/huggingface/profile";
import { type PageProps, readQuery } from "@/lib/search-params";
import { checkProfile, currentPath } from "@/lib/session";
import { withQuery } from "@/lib/session/paths";
import { activeAccount, matching } from "../account/accounts";
import { OrgRow } from "./org-row";

export const metadata: Metadata = { title: "Organizations" };

const PAGE_SIZE = 20;

export default async function OrganizationsPage(props: PageProps): Promise<ReactNode> {
  const check = await checkProfile();
  const { q = "", page } = await readQuery(props);
  return (
    <>
      <PageTitle title="Organizations">You decide which of your organizations this app may reach.</PageTitle>
      {check.ok ? (
        <OrgList profile={check.profile} query={q} page={Number(page)} />
      ) : (
        <Refusal denial={check} />
      )}
    </>
  );
}

async function OrgList({
  profile,
  query,
  page: asked,
}: {
  profile: Profile;
  query: string;
  page: number;
}): Promise<ReactNode> {
  const returnTo = await currentPath();
  const active = await activeAccount(profile);
  const orgs = profile.orgs.filter(matching(query));
  const pages = Math.ceil(orgs.length / PAGE_SIZE);
  const page = Math.max(1, Math.min(Math.floor(asked) || 1, pages));
  const pageLink = (to: number, label: string): ReactNode => (
    <PageLink href={withQuery("/dashboard/organizations", { q: query, page: String(to) })} className="button">
      {label}
    </PageLink>
  );

  return (
    <>
      <div className="flex flex-wrap gap-2">
        <SearchForm label="Search organizations" value={query} />
        <GrantForm returnTo={returnTo}>
          <button type="submit" className="button">
            Choose organizations
          </button>
        </GrantForm>
      </div>
      {orgs.length === 0 ? (
        <Empty title={query ? "No organization matches" : "No organizations to show"}>
          The Hub may list only those that you granted. If one is missing, use Choose organizations.
        </Empty>
      ) : (
        <ul aria-label="Organizations" className="rows">
          {orgs.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE).map((org) => (
            <OrgRow key={org.id} org={org} active={org.id === active.id} returnTo={returnTo} />
          ))}
        </ul>
      )}
      {pages > 1 && (
        <nav aria-label="Pages" className="flex items-center gap-2">
          <p className="grow text-muted text-sm">
            Page {page} of {pages}
          </p>
          {page > 1 && pageLink(page - 1, "Previous")}
          {page < pages && pageLink(page + 1, "Next")}
        </nav>
      )}
    </>
  );
}
