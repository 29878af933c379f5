// What a session is, and the formats that it is stored in.
import type { JWT } from "next-auth/jwt";
import { isObject, type Tokens } from "../../huggingface";
import type { RefreshFault } from "../http/proxy-headers";

/** The claims that follow the Hub's profile, unless the app has set them. */
export const PROFILE_CLAIMS = ["name", "email", "picture"] as const;

/** The Hub's part of a session. Its size does not depend on the user's orgs. */
export interface HubSession {
  issuer: string;
  userId: string;
  handle?: string;
  emailVerified?: boolean;
  /** When the user last passed through the Hub's sign-in. Absent if that is not known. */
  signedInAt?: number;
  /** The org whose exchange app issued the token, when the user signed in at another provider. */
  bridgedOrg?: string;
  /** Claims that the app or its adapter set, and that the Hub's profile therefore does not update. */
  appClaims?: (typeof PROFILE_CLAIMS)[number][];
  tokens: Tokens;
}

export interface Session {
  /** The token as the app's callbacks see it, without our claim. */
  claims: JWT;
  /** Names one sign-in, across its refreshes and further grants. */
  sid: string;
  /** Rises with each sign-in and update in one browser, so that the newest cookie can be told from a late one. */
  sequence: number;
  /** The suffix of the cookie's name. */
  nameSuffix?: string;
  /** Absent for someone who signed in another way. */
  hub?: HubSession;
  /** About the cookie that this was read from. Format 0 is a token that plain Auth.js wrote. */
  stored?: { format: 0 | 1 | 2; issuedAt: number; expiresAt: number };
}

/** Who is signed in for this request. */
export interface Current {
  /** Absent when nobody is. */
  session?: Session;
  /** What kept the token from being refreshed. */
  fault?: RefreshFault;
  /** The app's `jwt` callback threw, as when its database is down. Nobody is signed in, but the cookie must stay. */
  callbackFailed?: boolean;
}

// The cookie is an Auth.js token with one claim of ours, `hf`. Cookies outlive releases: to change that claim,
// raise `v` and go on reading the old shapes.
type StoredClaim =
  | ({ v: 1; sid: string } & HubSession)
  | { v: 2; sid: string; order: number; slot?: string; hub?: HubSession };

/** Returns the session in a decrypted cookie, or nothing if it has an unknown shape. */
export function fromPayload({ hf, iat = 0, exp, jti, ...claims }: JWT): Session | undefined {
  const times = { issuedAt: iat * 1000, expiresAt: (exp ?? Number.POSITIVE_INFINITY) * 1000 };
  if (hf === undefined)
    return { claims, sid: jti ?? `${claims.sub}.${iat}`, sequence: 0, stored: { format: 0, ...times } };
  if (!isStoredClaim(hf)) return undefined;
  const common = { claims, sid: hf.sid, stored: { format: hf.v, ...times } };
  if (hf.v === 2) return { ...common, sequence: hf.order, nameSuffix: hf.slot, hub: hf.hub };
  const { v: _v, sid: _sid, ...hub } = hf;
  return { ...common, sequence: 0, hub };
}

// The cookie's encryption proves who wrote the claim, so this only has to tell the formats from anything else.
function isStoredClaim(hf: unknown): hf is StoredClaim {
  if (!isObject(hf) || typeof hf.sid !== "string") return false;
  if (hf.v === 1) return isHubSession(hf);
  return hf.v === 2 && typeof hf.order === "number" && (hf.hub === undefined || isHubSession(hf.hub));
}

function isHubSession(hub: unknown): boolean {
  if (!isObject(hub) || !isObject(hub.tokens) || typeof hub.userId !== "string") return false;
  const { accessToken, scopes, expiresAt } = hub.tokens;
  return typeof accessToken === "string" && Array.isArray(scopes) && typeof expiresAt === "number";
}

/** Returns what the cookie stores for `session`. */
export function toPayload({ claims, sid, sequence, nameSuffix, hub }: Session): JWT {
  return { ...claims, hf: { v: 2, sid, order: sequence, slot: nameSuffix, hub } satisfies StoredClaim };
}

/** Whether two sessions would be stored differently. */
export function hasChanged(before: Session, after: Session): boolean {
  return before !== after && JSON.stringify(toPayload(before)) !== JSON.stringify(toPayload(after));
}
