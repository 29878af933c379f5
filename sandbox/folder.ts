// Makes a repo from a folder on this machine.
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { newCommit, type Repo, type RepoType } from "./repos";
import type { State } from "./state";

/** The sandbox holds every file in memory. */
const MAX_BYTES = 2e9;

/**
 * Adds a private repo with a folder's files, in place of any of that name, and returns it. `name` is as in the Hub's URLs,
 * such as `datasets/example-labs/clips`. It leaves out links, and names that begin with a dot. Throws an error that
 * says what is wrong with the name or the folder.
 */
export function addRepoFromFolder(state: State, name: string, folder: string): Repo {
  const [, type = "model", id, owner = ""] =
    name.match(/^\/?(?:(dataset|space)s\/)?(([\w-]+)\/\w[\w.-]*)\/?$/) ?? [];
  if (!id)
    throw new Error(
      `"${name}" is not a repo's name. Use OWNER/NAME, datasets/OWNER/NAME or spaces/OWNER/NAME.`,
    );
  const owners = Object.values(state.accounts).flatMap(({ handle, memberships }) => [
    handle,
    ...memberships.map(({ org }) => org.handle),
  ]);
  if (!owners.includes(owner))
    throw new Error(
      `The sandbox has no user or org "${owner}", so nobody could read the repo. Use example-labs.`,
    );
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory())
    throw new Error(`"${folder}" is not a folder.`);

  const paths = pathsIn(folder, "");
  if (paths.reduce((sum, path) => sum + statSync(join(folder, path)).size, 0) > MAX_BYTES)
    throw new Error(`"${folder}" has over 2 GB of files, which the sandbox would have to hold in memory.`);
  const repo: Repo = {
    type: type as RepoType,
    id,
    private: true,
    likes: 0,
    downloads: 0,
    files: new Map(paths.map((path) => [path, readFileSync(join(folder, path))])),
    commits: [newCommit("initial commit", owner)],
  };
  state.sampleRepos = [repo, ...state.sampleRepos.filter((known) => known.type !== type || known.id !== id)];
  return repo;
}

function pathsIn(folder: string, prefix: string): string[] {
  return readdirSync(join(folder, prefix), { withFileTypes: true })
    .filter((entry) => !entry.name.startsWith(".") && (entry.isFile() || entry.isDirectory()))
    .flatMap((entry) => (entry.isFile() ? prefix + entry.name : pathsIn(folder, `${prefix}${entry.name}/`)));
}
