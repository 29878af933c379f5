// What a `hubFiles` route does: it decides who gets which file, and names each failure.
import { asHubError, type HubError, hasScope, isHubError, type Scope } from "../../huggingface";
import { needsSignIn } from "../access/denial";
import { type Guards, orRefuse } from "../access/guards";
import type { Settings } from "../config/settings";
import type { User } from "../config/user";
import { discard, download, fileResponse } from "./download";
import { type HubFile, parseFilePath } from "./path";

/** The options of `hubFiles`. */
export interface HubFilesOptions<Anonymous extends boolean = boolean> {
  /**
   * Returns true if the visitor may have this file. The Hub still checks that their token can read it. If the repo
   * was renamed, this is called again with the new name.
   */
  allow(
    file: HubFile & { user: Anonymous extends true ? User | undefined : User },
  ): boolean | Promise<boolean>;
  /** Also serves a visitor who is not signed in with Hugging Face. They have no token, so they get only public files. */
  anonymous?: Anonymous;
}

const FAILURES = {
  bad_path: [400, "The path must be [datasets/ or spaces/]OWNER/NAME/resolve/REVISION/PATH."],
  signed_out: [401, "This file is not public. Sign in with Hugging Face."],
  not_allowed: [403, "This app does not serve that file."],
  missing_scope: [403, "Grant this app access to the repository."],
  gated: [403, "The repository is gated. Ask for access on its page on the Hub."],
  forbidden: [403, "The Hub does not let you read this file."],
  not_found: [404, "There is no such file, or you cannot see its repository."],
  rate_limited: [429, "The Hub is limiting requests. Try again later."],
  bad_response: [502, "The Hub sent an answer that was not understood."],
  hub_unreachable: [503, "The Hub could not be reached. Try again later."],
} as const;

/** Answers one request, inside `guarded`. */
export async function serveFile(
  request: Request,
  params: object,
  { allow, anonymous, guards, settings }: HubFilesOptions & { guards: Guards; settings: Settings },
): Promise<Response> {
  const segments = Object.values(params).find(Array.isArray);
  if (!segments)
    throw new TypeError("hubFiles() needs a catch-all route, such as app/api/hub/[...path]/route.ts.");
  const check = await guards.checkScopes();
  const { user, accessToken } =
    !check.ok && anonymous === true && needsSignIn(check) ? NOBODY : await orRefuse(check);
  const file = parseFilePath(segments);
  if (!file) return refuse("bad_path");

  const answer = await download(request, file, {
    hubUrl: settings.issuer,
    accessToken,
    fetch: settings.provider?.hub.client.fetch,
    isAllowed: async (named) => (await allow({ ...named, user })) === true,
  }).catch(asHubError);
  if (!answer) return refuse("not_allowed");
  if (isHubError(answer)) return outage(answer);
  if ([200, 206, 304, 416].includes(answer.status)) return fileResponse(answer);

  discard(answer);
  // A 401 does not prove that the token is dead. This finds out, and ends the sign-in if it is.
  if (user && answer.status === 401) await orRefuse(await guards.checkProfile({ fresh: true }));
  return explain(answer, user);
}

const NOBODY = { user: undefined, accessToken: undefined };

function explain({ status, headers }: Response, user: User | undefined): Response {
  if (![401, 403, 404].includes(status)) return refuse("bad_response");
  const code = headers.get("x-error-code");
  if (code === "EntryNotFound" || code === "RevisionNotFound") return refuse("not_found");
  if (!user) return refuse(status === 404 ? "not_found" : "signed_out");

  // The Hub answers for a private repo that a token cannot read as it does for one that does not exist.
  const needed = code === "GatedRepo" ? "gated-repos" : "read-repos";
  if (![needed, "read-repos"].some((scope) => hasScope(user.scopes, scope)))
    return refuse("missing_scope", [needed]);
  return refuse(
    code === "GatedRepo" ? "gated" : status === 404 || code === "RepoNotFound" ? "not_found" : "forbidden",
  );
}

function outage({ code, retryAfter }: HubError): Response {
  const response = refuse(code === "rate_limited" || code === "bad_response" ? code : "hub_unreachable");
  if (retryAfter) response.headers.set("retry-after", String(retryAfter));
  return response;
}

function refuse(error: keyof typeof FAILURES, scopes?: Scope[]): Response {
  const [status, message] = FAILURES[error];
  return Response.json({ error, scopes, message }, { status });
}
