import "server-only";
import { LRUCache } from "lru-cache";
import { asHubError, type HubError, isHubError } from "../huggingface/errors";
import { fetchProfile, type Profile } from "../huggingface/profile";
import type { Tokens } from "../huggingface/tokens";
import { singleton } from "../singleton";
import type { Session } from "./format";

/** With the time that the call takes, a lost membership shows within a minute. */
const PROFILE_TTL = 50_000;
const FAILURE_TTL = 2000;

type Answer = Profile | HubError;

const { answers, pending, rejected } = singleton("profiles", () => ({
  answers: new LRUCache<string, Answer>({
    maxSize: 16_000_000,
    sizeCalculation: (answer) => 1500 + (isHubError(answer) ? 0 : answer.orgs.length * 600),
  }),
  pending: new Map<string, Promise<Answer>>(),
  rejected: new LRUCache<string, true>({ max: 2000 }),
}));

// By token, not by user: granting an org brings a new one, so the change shows at once on every instance.
function keyOf({ sid, tokens }: Session["hf"]): string {
  return `${sid} ${tokens.issuedAt}`;
}

export function rememberProfile(hf: Session["hf"], answer: Answer): void {
  answers.set(keyOf(hf), answer, { ttl: isHubError(answer) ? FAILURE_TTL : PROFILE_TTL });
}

/** Whether the Hub has answered this process with a 401 for this access token. */
export function isRejected({ accessToken }: Tokens): boolean {
  return rejected.size > 0 && rejected.has(accessToken);
}

export async function loadProfile(session: Session, fresh: boolean): Promise<Answer> {
  // A fresh answer never joins a call under way, which may have begun before a demotion.
  if (fresh) return ask(session);
  const key = keyOf(session.hf);
  const known = answers.get(key) ?? pending.get(key);
  if (known) return known;
  const call = ask(session).finally(() => pending.delete(key));
  pending.set(key, call);
  return call;
}

async function ask({ hf }: Session): Promise<Answer> {
  const answer = await fetchProfile(hf.issuer, hf.tokens).catch(asHubError);
  if (isHubError(answer) && answer.code === "unauthorized") {
    rejected.set(hf.tokens.accessToken, true);
    answers.delete(keyOf(hf));
  } else if (!isHubError(answer) || !answers.has(keyOf(hf))) {
    rememberProfile(hf, answer);
  }
  return answer;
}
