import type { Scope } from "../huggingface/scopes";
import type { Actor } from "./audit";

export interface IssueRequest {
  actor: Actor;
  /** In lower case. */
  email: string;
  /** Already within HF_EXCHANGE_SCOPES. */
  scopes: Scope[];
}

/**
 * Your org's own rules, for the dashboard and `npm run token` alike. Return a message to refuse.
 * This one allows an address with a write scope only when it is on the list, once there is a list.
 */
export function policy({ email, scopes }: IssueRequest, writers: string[] = WRITERS): string | undefined {
  const writes = scopes.filter((scope) => /^(write|manage|contribute)-/.test(scope));
  if (writers.length > 0 && writes.length > 0 && !writers.includes(email)) {
    return `Your organization does not allow ${writes.join(", ")} for this address.`;
  }
  return undefined;
}

/** For example `["ci@example.com"]`. */
const WRITERS: string[] = [];
