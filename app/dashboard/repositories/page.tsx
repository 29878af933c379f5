import type { Metadata } from "next";
import type { ReactNode } from "react";
import { checkProfile, checkScopes } from "@/auth";
import { DenialNotice } from "@/components/denial-notice";
import { PageLink } from "@/components/page-link";
import { Notice, PageTitle } from "@/components/panels";
import { MAX_QUERY, SearchForm } from "@/components/search-form";
import { withQuery } from "@/lib/auth";
import { orgAccess } from "@/lib/huggingface";
import { hubName, type PageProps, readQuery } from "@/lib/input";
import { activeAccount } from "../account/accounts";
import { RepoList } from "./repo-list";
import { KINDS, type RepoQuery } from "./repos";

export const metadata: Metadata = { title: "Repositories" };

export default async function RepositoriesPage(props: PageProps): Promise<ReactNode> {
  return (
    <>
      <PageTitle title="Repositories">The active account's models, datasets and Spaces.</PageTitle>
      <Browser params={await readQuery(props)} />
    </>
  );
}

async function Browser({ params }: { params: Record<string, string | undefined> }): Promise<ReactNode> {
  // `profile` gives the handle, by which the Hub lists repositories.
  const access = await checkScopes("profile", "read-repos");
  if (!access.ok)
    return (
      <DenialNotice denial={access} why="To list your private repositories, this page has to read them." />
    );
  const check = await checkProfile();
  if (!check.ok) return <DenialNotice denial={check} />;

  const { id, handle, org } = await activeAccount(check);
  const owner = handle ?? id;
  const kind = Object.hasOwn(KINDS, params.kind ?? "") ? (params.kind as RepoQuery["kind"]) : "models";
  const query = hubName(params.q ?? "");
  // A cursor belongs to the account that it was made for.
  const cursor = params.owner === owner ? params.cursor : undefined;
  const reach = org && orgAccess([org], org.id, "no_access");
  // Any member may list what the Hub shows them, so only a missing grant or a restriction is worth a notice.
  const limited = reach && !reach.ok && reach.reason !== "role_too_low" && reach;

  return (
    <>
      {limited && (
        <DenialNotice
          denial={{ ...limited, orgId: id }}
          why={
            org?.grant === "unknown"
              ? "Unless you granted it, its private repositories are left out."
              : "Only public repositories are shown."
          }
        />
      )}
      <div className="flex flex-wrap gap-3">
        <nav aria-label="Kind" className="flex flex-wrap items-center gap-0.5">
          {Object.entries(KINDS).map(([name, { label }]) => (
            <PageLink
              key={name}
              href={withQuery("/dashboard/repositories", { kind: name, q: query })}
              current={name === kind}
              className="tab"
            >
              {label}
            </PageLink>
          ))}
        </nav>
        <SearchForm label="Search repositories" value={query}>
          <input type="hidden" name="kind" value={kind} />
        </SearchForm>
      </div>
      {query.length > MAX_QUERY ? (
        <Notice tone="bad">A search has at most {MAX_QUERY} characters.</Notice>
      ) : (
        <RepoList search={{ kind, owner, query, cursor }} trail={params.trail} />
      )}
    </>
  );
}
