// Reads and writes the Hub's path for a file. The path that is sent is built from the parts that were judged, so no
// spelling can mean one file to the app and another to the Hub.

/** A file in a repo. No part is percent-encoded. */
export interface HubFile {
  type: "model" | "dataset" | "space";
  /** `OWNER/NAME`. */
  repo: string;
  /** A branch, a tag, a commit, or a ref such as `refs/pr/1`. */
  revision: string;
  path: string;
}

const MAX_LENGTH = 2000;
const NAME = /^\w[\w.-]{0,95}$/;
/** A model's path begins with its owner. As an owner, one of these would lead to another part of the Hub. */
const HUB_SECTIONS =
  /^(api|oauth|settings|organizations|collections|models|datasets|spaces|buckets|kernels)$/i;
/** Matches a `.` or `..` segment, also one that would appear if a server on the way decoded the path again. */
const DOT_SEGMENT = /(^|\/|%(25)*(2f|5c))(\.|%(25)*2e){1,2}($|\/|%(25)*(2f|5c))/i;
/** Some servers take a backslash for a slash. Half a surrogate pair cannot be encoded. */
const UNSAFE_CHARACTER = /[\\\p{Cc}\p{Cs}]/u;

/** Returns the file that a `resolve` path names, from its decoded segments. Returns nothing for any other path. */
export function parseFilePath(segments: readonly string[]): HubFile | undefined {
  const type = segments[0] === "datasets" ? "dataset" : segments[0] === "spaces" ? "space" : "model";
  const [owner = "", name = "", verb, ...rest] = segments.slice(type === "model" ? 0 : 1);
  // A reverse proxy may have decoded the slashes in refs%2Fpr%2F1.
  const revision = rest.splice(0, rest[0] === "refs" ? 3 : 1).join("/");
  const path = rest.join("/");

  // The Hub also has repos with no owner, so it would read OWNER/resolve/resolve/… as one of those.
  const isRepo = NAME.test(owner) && NAME.test(name) && !HUB_SECTIONS.test(owner) && !/^resolve$/i.test(name);
  const isInside = (part: string): boolean =>
    part.length <= MAX_LENGTH &&
    !part.split("/").includes("") &&
    !DOT_SEGMENT.test(part) &&
    !UNSAFE_CHARACTER.test(part);
  if (verb !== "resolve" || !isRepo || !isInside(revision) || !isInside(path)) return undefined;
  return { type, repo: `${owner}/${name}`, revision, path };
}

/** Returns the path at which the Hub serves a file. */
export function filePath({ type, repo, revision, path }: HubFile): string {
  const encoded = [revision, ...path.split("/")].map(encodeURIComponent).join("/");
  return `/${type === "model" ? "" : `${type}s/`}${repo}/resolve/${encoded}`;
}
