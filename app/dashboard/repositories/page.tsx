import type { Metadata } from "next";
import type { ReactNode } from "react";
import { Notice } from "@/components/notice";
import { GrantForm } from "@/components/oauth-forms";
import { PageLink } from "@/components/page-link";
import { PageTitle } from "@/components/panels";
import { Refusal } from "@/components/refusal";
import { MAX_QUERY, SearchForm } from "@/components/search-form";
import { hubName } from "@/lib/hub-name";
import { orgAccess } from "@/lib/huggingface";
import { type PageProps, readQuery } from "@/lib/search-params";
import { checkProfile, checkScopes, currentPath } from "@/lib/session";
import { withQuery } from "@/lib/session/paths";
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
    return <Refusal denial={access} why="To list your private repositories, this page has to read them." />;
  const check = await checkProfile();
  if (!check.ok) return <Refusal denial={check} />;

  const { id, handle, org } = await activeAccount(check.profile);
  const owner = handle ?? id;
  const kind = Object.hasOwn(KINDS, params.kind ?? "") ? (params.kind as RepoQuery["kind"]) : "models";
  const query = hubName(params.q ?? "");
  // A cursor belongs to the account that it was made for.
  const cursor = params.owner === owner ? params.cursor : undefined;
  const reach = org && orgAccess([org], org.id, "no_access");

  return (
    <>
      {reach && !reach.ok && (
        <Refusal denial={{ ...reach, orgId: id }} why="Only public repositories are shown." />
      )}
      {reach?.ok && reach.org.grant === "unknown" && (
        <div className="stack">
          <Notice>
            The Hub does not say whether you granted {reach.org.name}. If not, its private repositories are
            left out.
          </Notice>
          <GrantForm returnTo={await currentPath()} orgId={id} />
        </div>
      )}
      <div className="flex flex-wrap gap-3">
        <nav aria-label="Kind" className="flex items-center gap-0.5">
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
        <RepoList search={{ kind, owner, query, cursor }} />
      )}
    </>
  );
}
