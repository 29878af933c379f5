// The user's name, email and picture: which come from the Hub's profile, and which from the app.
import type { JWT } from "next-auth/jwt";
import type { Profile } from "../../huggingface";
import type { User } from "../config/user";
import { type HubSession, PROFILE_CLAIMS, type Session } from "./schema";

const MAX_NAME_BYTES = 128;
const MAX_PICTURE_BYTES = 256;
const encoder = new TextEncoder();
const nameRoom = new Uint8Array(MAX_NAME_BYTES);

/** Name and picture, cut to size: users choose them, and the cookie has to fit in a response's headers. */
export function clipClaims({ name, picture }: Pick<JWT, "name" | "picture">): Pick<JWT, "name" | "picture"> {
  const fits = name ? encoder.encodeInto(name, nameRoom).read : 0;
  return {
    name: name?.slice(0, fits),
    picture: picture && Buffer.byteLength(picture) <= MAX_PICTURE_BYTES ? picture : undefined,
  };
}

/** The claims that the Hub's profile gives. */
export function claimsOf({ name, handle, email, picture }: Profile): Partial<JWT> {
  return { ...clipClaims({ name: name ?? handle, picture }), email: email?.toLowerCase() };
}

/** The session with claims that the app chose. Those that differ from `before` are no longer updated from the Hub. */
export function withAppClaims(session: Session, claims: JWT, before: Partial<JWT> = session.claims): Session {
  const { hub } = session;
  const changed = PROFILE_CLAIMS.filter(
    (name) => hub?.appClaims?.includes(name) || (claims[name] ?? undefined) !== (before[name] ?? undefined),
  );
  return { ...session, claims, hub: hub && changed.length > 0 ? { ...hub, appClaims: changed } : hub };
}

/** The session with the handle, name, email and picture that the Hub now gives. */
export function withProfile(session: Session, profile: Profile | undefined): Session {
  const { hub } = session;
  if (!hub || profile?.id !== hub.userId) return session;
  const current = Object.entries(claimsOf(profile)).filter(
    ([name]) => !hub.appClaims?.some((own) => own === name),
  );
  const isSame = hub.handle === profile.handle && hub.emailVerified === profile.emailVerified;
  if (isSame && current.every(([name, value]) => session.claims[name] === value)) return session;
  return {
    ...session,
    claims: { ...session.claims, ...Object.fromEntries(current) },
    hub: { ...hub, handle: profile.handle, emailVerified: profile.emailVerified },
  };
}

export function toUser({ name, email, picture }: JWT, hub: HubSession): User {
  return {
    id: hub.userId,
    name: name ?? hub.handle ?? "Hugging Face user",
    handle: hub.handle,
    email: email ?? undefined,
    emailVerified: Boolean(email && hub.emailVerified && !hub.appClaims?.includes("email")),
    image: picture ?? undefined,
    scopes: [...hub.tokens.scopes],
    bridged: hub.bridgedOrg !== undefined,
  };
}
