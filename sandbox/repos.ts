// The shape of a repo, and the sample repos that the sandbox starts with.
import { hash, randomUUID } from "node:crypto";

export const REPO_TYPES = ["model", "dataset", "space"] as const;
export type RepoType = (typeof REPO_TYPES)[number];

export interface Commit {
  id: string;
  title: string;
  date: Date;
  /** The handle of the commit's author. */
  author: string;
}

export interface Repo {
  type: RepoType;
  /** "owner/name". */
  id: string;
  private: boolean;
  /** What a Space is built with. */
  sdk?: string;
  likes: number;
  downloads: number;
  createdBy?: { accountId: string; clientId: string };
  /** The files at the head of `main`, by path. Older versions are not kept. */
  files: Map<string, Buffer>;
  /** The files at other revisions, such as `refs/pr/1`. They can only be downloaded. */
  refs?: Map<string, Map<string, Buffer>>;
  /** Makes the repo gated. These are the handles of the users who have been let in. */
  gatedTo?: string[];
  /** The id from before a rename, from which downloads are redirected. */
  formerId?: string;
  /** Newest first. */
  commits: [Commit, ...Commit[]];
}

export function newCommit(title: string, author: string, date = new Date()): Commit {
  return { id: hash("sha1", randomUUID()), title, author, date };
}

export function ownerOf({ id }: Repo): string {
  return id.slice(0, id.indexOf("/"));
}

/** The path of a repo's page. */
export function repoPath({ type, id }: Repo): string {
  return `/${type === "model" ? "" : `${type}s/`}${id}`;
}

const TOPICS = ["haiku", "tide", "moss", "comet", "pebble", "lantern", "maple"];
const SUFFIXES = { model: "model", dataset: "corpus", space: "demo" };
const SAMPLES: [owner: string, type: RepoType, count: number][] = [
  ["admin-alpaca", "model", 5],
  ["admin-alpaca", "dataset", 2],
  ["writer-wombat", "model", 2],
  ["writer-wombat", "space", 1],
  ["example-labs", "model", 45],
  ["example-labs", "dataset", 8],
  ["example-labs", "space", 25],
];

/** Returns the sample repos. An owner's second repo is private, and so is every third one after it. */
export function createSampleRepos(): Repo[] {
  return SAMPLES.flatMap(([owner, type, count]) =>
    Array.from({ length: count }, (_, index): Repo => {
      const name = `${TOPICS[index % TOPICS.length]}-${SUFFIXES[type]}-${index + 1}`;
      return {
        type,
        id: `${owner}/${name}`,
        private: index % 3 === 1,
        sdk: type === "space" ? "static" : undefined,
        likes: (index * 7) % 23,
        downloads: index * 131,
        files: new Map([["README.md", Buffer.from(`# ${name}\n`)]]),
        commits: [newCommit("initial commit", owner, new Date(Date.UTC(2026, 5, 30 - index * 3)))],
      };
    }),
  );
}
