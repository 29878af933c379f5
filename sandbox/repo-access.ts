// Who may do what to a repo: the token needs a scope, and its account a role.
import type { Context } from "koa";
import type { Account } from "./accounts";
import { ApiError, type Caller, findCaller, type Hub, requireCaller, roleUnder } from "./callers";
import { ownerOf, type Repo } from "./repos";
import type { Params } from "./router";
import type { State } from "./state";

type Action = "read" | "write" | "create" | "delete";

/** The Hub's docs do not say that `contribute-repos` may delete a repo, so the sandbox does not let it. */
function scopesFor(action: Action, createdByApp: boolean): string[] {
  const contribute = createdByApp ? ["contribute-repos"] : [];
  return {
    read: ["read-repos", "write-repos", "manage-repos", ...contribute],
    write: ["write-repos", "manage-repos", ...contribute],
    create: ["contribute-repos", "manage-repos"],
    delete: ["manage-repos"],
  }[action];
}

function rolesFor(action: Action, createdByAccount: boolean): string[] {
  if (action === "read") return ["admin", "write", "contributor", "read"];
  return createdByAccount ? ["admin", "write", "contributor"] : ["admin", "write"];
}

/** Returns why the caller may not take this action, or undefined if it may. */
function refusal(caller: Caller, action: Action, repo: Repo): string | undefined {
  const scopes = scopesFor(action, repo.createdBy?.clientId === caller.clientId);
  if (!scopes.some((scope) => caller.scopes.includes(scope))) return `the token needs ${scopes.join(" or ")}`;
  const role = roleUnder(caller, ownerOf(repo));
  if (!role) return `the token does not reach ${ownerOf(repo)}`;
  const roles = rolesFor(action, repo.createdBy?.accountId === caller.account.id);
  return roles.includes(role) ? undefined : `the role ${role} is not enough`;
}

export function assertMay(caller: Caller, action: Action, repo: Repo): void {
  const why = refusal(caller, action, repo);
  if (why) throw new ApiError(403, `You don't have the rights to ${action} ${repo.id}: ${why}.`);
}

export function isVisible(repo: Repo, caller: Caller | undefined): boolean {
  return !repo.private || (caller !== undefined && !refusal(caller, "read", repo));
}

/** A gated repo's files need a user who was let in, and a token with a scope that reads such repos. */
export function assertPastGate({ id, gatedTo }: Repo, caller: Caller | undefined): void {
  const hasScope = ["gated-repos", ...scopesFor("read", false)].some((scope) =>
    caller?.scopes.includes(scope),
  );
  if (!gatedTo || (caller && hasScope && gatedTo.includes(caller.account.handle))) return;
  throw new ApiError(caller ? 403 : 401, `Access to ${id} is restricted.`, "GatedRepo");
}

export function allRepos({ repos, sampleRepos }: State): Repo[] {
  return [...repos, ...sampleRepos];
}

/** The repos that a browser may open, with the last changed first. A login needs no scope, and reaches every org of its account. */
export function reposShownTo(state: State, account: Account | undefined): Repo[] {
  const owners = account?.memberships
    .filter(({ role, restrictions }) => rolesFor("read", false).includes(role) && !restrictions?.length)
    .map(({ org }) => org.handle)
    .concat(account.handle);
  return allRepos(state)
    .filter((repo) => !repo.private || owners?.includes(ownerOf(repo)))
    .sort((one, other) => other.commits[0].date.getTime() - one.commits[0].date.getTime());
}

/** The repo that a route names. As on the Hub, a hidden repo gets the same answer as a missing one. */
export async function readableRepo(
  hub: Hub,
  ctx: Context,
  { type = "model", id, revision = "main" }: Params,
): Promise<Repo> {
  const caller = await findCaller(hub, ctx);
  const repo = allRepos(hub.state).find((repo) => repo.type === type && repo.id === id);
  if (!repo || !isVisible(repo, caller)) {
    throw caller
      ? new ApiError(404, "Repository not found", "RepoNotFound")
      : new ApiError(401, "Invalid username or password.");
  }
  if (!["main", "HEAD", repo.commits[0].id].includes(revision)) {
    throw new ApiError(
      404,
      `Invalid rev id: ${revision}. The sandbox keeps only the head of main.`,
      "RevisionNotFound",
    );
  }
  return repo;
}

export async function changeableRepo(
  hub: Hub,
  ctx: Context,
  params: Params,
  action: "write" | "delete",
): Promise<{ repo: Repo; caller: Caller }> {
  const caller = await requireCaller(hub, ctx);
  const repo = await readableRepo(hub, ctx, params);
  assertMay(caller, action, repo);
  return { repo, caller };
}
