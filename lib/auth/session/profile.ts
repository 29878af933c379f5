// Caches each session's profile, which holds the orgs that the cookie has no room for.
import { LRUCache } from "lru-cache";
import {
  asHubError,
  fetchMemberProfile,
  fetchProfile,
  type HubError,
  isHubError,
  type Profile,
  possibleScopes,
  type Scope,
  singleton,
  type Tokens,
} from "../../huggingface";
import type { Settings } from "../config/settings";
import type { HubSession } from "./schema";

/** This leaves ten seconds for the call to the Hub, so that a lost membership is noticed within a minute. */
const DEFAULT_TTL_MS = 50_000;

const FAILURE_TTL_MS = 2000;

type Answer = Profile | HubError;

const { answers, rejections } = singleton("profile-cache", () => ({
  answers: new LRUCache<string, Answer, () => Promise<Answer>>({
    max: 10_000,
    maxSize: 12_000_000,
    ttl: DEFAULT_TTL_MS,
    // Reading the clock is cheaper than the timer with which lru-cache would remember it.
    ttlResolution: 0,
    sizeCalculation: (answer) => 1500 + (isHubError(answer) ? 0 : answer.orgs.length * 600),
    ignoreFetchAbort: true,
    async fetchMethod(_key, _stale, { context: ask, options }) {
      const answer = await ask();
      if (isHubError(answer)) options.ttl = FAILURE_TTL_MS;
      return answer;
    },
  }),
  /** How many times in a row the Hub has answered 401 to a token. */
  rejections: new LRUCache<string, number>({ max: 2000 }),
}));

// The key follows the token, not the user. Granting an org brings a new token, so it shows at once on every instance.
function keyOf({ userId, tokens }: HubSession): string {
  return `${userId} ${tokens.issuedAt} ${tokens.accessToken.slice(-24)}`;
}

function ttlMs({ config: { profileCacheSeconds } }: Settings): number {
  return profileCacheSeconds ? Math.ceil(profileCacheSeconds * 1000) : DEFAULT_TTL_MS;
}

/** Returns the scopes from which `parseProfile` may conclude that an org was granted. */
export function scopesForProof({ config }: Settings, tokens: Tokens): Scope[] {
  const scopes = possibleScopes(tokens) as Scope[];
  return config.billingProvesGrant === false ? scopes.filter((scope) => scope !== "read-billing") : scopes;
}

export function rememberProfile(settings: Settings, hub: HubSession, profile: Profile): void {
  answers.set(keyOf(hub), profile, { ttl: ttlMs(settings) });
}

/** The cached profile, if any. It never asks the Hub. */
export function knownProfile(hub: HubSession | undefined): Profile | undefined {
  const answer = hub && answers.get(keyOf(hub));
  return isHubError(answer) ? undefined : answer;
}

/** Whether the Hub's latest answers to this process about this token, `times` in a row, were a 401. */
export function isRejected(hub: HubSession, times: number = 1): boolean {
  return rejections.size > 0 && (rejections.get(keyOf(hub)) ?? 0) >= times;
}

/** The profile, or why the Hub gave none. Callers that ask at the same time share one call. */
export async function loadProfile(
  settings: Settings,
  hub: HubSession,
  fresh: boolean = false,
): Promise<Answer> {
  const key = keyOf(hub);
  if (!fresh) {
    // A single 401 may be a stray one, so it is not served from the cache.
    const forceRefresh = rejections.get(key) === 1;
    return answers.forceFetch(key, {
      context: () => askHub(settings, hub),
      forceRefresh,
      ttl: ttlMs(settings),
    });
  }
  // A fresh answer never joins a call under way, which may have begun before a demotion.
  const answer = await askHub(settings, hub);
  if (!isHubError(answer)) rememberProfile(settings, hub, answer);
  else if (answer.code === "unauthorized") answers.delete(key);
  return answer;
}

function fetchFor(settings: Settings, hub: HubSession): Promise<Profile> {
  if (hub.bridgedOrg) return fetchMemberProfile(hub.issuer, hub.tokens, hub.bridgedOrg);
  const token = { accessToken: hub.tokens.accessToken, scopes: scopesForProof(settings, hub.tokens) };
  return fetchProfile(hub.issuer, token, { fetch: settings.provider?.hub.client.fetch });
}

async function askHub(settings: Settings, hub: HubSession): Promise<Answer> {
  const answer = await fetchFor(settings, hub).catch(asHubError);
  const key = keyOf(hub);
  if (!isHubError(answer)) rejections.delete(key);
  else if (answer.code === "unauthorized") rejections.set(key, (rejections.get(key) ?? 0) + 1);
  return answer;
}
