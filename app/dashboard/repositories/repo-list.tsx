import { AppWindow, Box, Database, ListEnd, SearchX } from "lucide-react";
import type { ReactNode } from "react";
import { checkProfile } from "@/auth";
import { DenialNotice } from "@/components/denial-notice";
import { Empty, Notice } from "@/components/panels";
import { TryAgain } from "@/components/try-again";
import { type HubError, isHubError } from "@/lib/huggingface";
import { Pager } from "./pager";
import { KINDS, listRepoPage, type RepoQuery } from "./repos";

const ICONS = { models: Box, datasets: Database, spaces: AppWindow };

export async function RepoList({ search, trail }: { search: RepoQuery; trail?: string }): Promise<ReactNode> {
  const page = await listRepoPage(search);
  if (isHubError(page)) return <Failure error={page} search={search} />;

  const { label, path } = KINDS[search.kind];
  const Icon = ICONS[search.kind];
  return (
    <>
      {page.repos.length === 0 ? (
        <NoRepos search={search} />
      ) : (
        <ul aria-label={label} className="rows text-sm">
          {page.repos.map((repo) => (
            <li key={repo.name} className="flex flex-wrap items-center gap-x-2 gap-y-1">
              <Icon className="size-4 shrink-0 text-muted-foreground max-sm:hidden" />
              <a
                href={`${page.hubUrl}/${path}${repo.name}`}
                translate="no"
                className="min-w-0 font-medium hover:underline"
              >
                {repo.name}
              </a>
              {repo.private && <span className="tag">Private</span>}
              <span className="text-muted-foreground max-sm:w-full sm:ml-auto">
                {`${repo.likes} ${repo.likes === 1 ? "like" : "likes"} · ${repo.updatedAt.toJSON()?.slice(0, 10) ?? ""}`}
              </span>
            </li>
          ))}
        </ul>
      )}
      <Pager search={search} trail={trail} next={page.next} />
    </>
  );
}

function NoRepos({ search: { kind, owner, query, cursor } }: { search: RepoQuery }): ReactNode {
  const Icon = ICONS[kind];
  if (cursor) {
    return (
      <Empty title="This page is past the end of the list" icon={<ListEnd />}>
        Go back to an earlier page.
      </Empty>
    );
  }
  return query ? (
    <Empty title="Nothing matches" icon={<SearchX />}>
      Try a shorter search, or another kind of repository.
    </Empty>
  ) : (
    <Empty title={`No ${KINDS[kind].label.toLowerCase()} yet`} icon={<Icon />}>
      <span>
        What <span translate="no">{owner}</span> creates on the Hub will show up here.
      </span>
    </Empty>
  );
}

async function Failure({ error, search }: { error: HubError; search: RepoQuery }): Promise<ReactNode> {
  // A 401 from this call may be about the repos. Only userinfo can tell whether the sign-in is over.
  const check = error.code === "unauthorized" ? await checkProfile({ fresh: true }) : undefined;
  if (check && !check.ok) return <DenialNotice denial={check} />;
  if (search.cursor && error.code === "invalid_request") {
    return (
      <>
        <Notice tone="bad">This page link is no longer valid.</Notice>
        <Pager search={search} />
      </>
    );
  }
  const isLimited = error.code === "rate_limited";
  const title = error.temporary ? "The Hub is unreachable" : "The Hub refused to list these repositories";
  return (
    <>
      <Notice tone="bad" title={isLimited ? "The Hub is limiting requests" : title}>
        {isLimited ? `Try again in ${error.retryAfter ?? "a few"} seconds.` : error.message}
      </Notice>
      <TryAgain />
    </>
  );
}
