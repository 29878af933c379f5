// Reads and writes the session cookie.
//
// Responses can reach the browser in any order, and a late one would overwrite a newer cookie of the same name.
// So each sign-in or update writes its cookie under a name with a new suffix, and with a higher `sequence` inside.
// The cookie with the highest sequence is the session. A sign-out leaves a small cookie, named "floor", that holds
// `notBefore`: the lowest sequence that still counts.
import { hash } from "node:crypto";
import { logOnce } from "../base/log";
import type { Settings } from "../config/settings";
import type { RequestContext } from "../http/context";
import { type CookieChange, cookieChange, cookieRemoval, readCookie } from "../http/cookies";
import { isFromOtherSite } from "../http/requests";
import { decodeSession, encodeSession } from "./codec";
import { type EndReason, logSessionEnd } from "./ended";
import { type Session, toPayload } from "./schema";

const DAY_SECONDS = 24 * 60 * 60;
/** About as long as the Hub's refresh tokens last. */
export const HUB_SESSION_SECONDS = 90 * DAY_SECONDS;
/** Auth.js's default lifetime, for a session without the Hub. */
const OTHER_SESSION_SECONDS = 30 * DAY_SECONDS;

/** How far each event raises the sequence. When two happen at once, the larger step wins. */
export const SEQUENCE_STEP = { update: 1, signIn: 1000, signOut: 2000 };
/** Sequences count microseconds, so that no step takes one more than a moment ahead of the clock. */
const SEQUENCE_PER_MS = 1000;

/** A cookie up to this size leaves room for any response's other headers within nginx's 4 KB. */
const MAX_COOKIE_BYTES = 2800;
/** Auth.js's chunk size, so that it and the library can read each other's chunks. */
const CHUNK_BYTES = 3936;
/** Bounds the decrypting that one request can cause, and the removals in one response. */
const MAX_COOKIES = 6;

interface Sealed {
  /** The cookie, or its chunks. */
  names: string[];
  value: string;
}

function sealedUnder({ jar }: RequestContext, base: string): Sealed[] {
  const found = new Map<string, Sealed>();
  const cookies = jar.getAll().filter(({ name, value }) => value && name.startsWith(base));
  for (const { name, value } of cookies.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    const suffix = name.slice(base.length).match(/^(-[0-9a-f]{6}|)(\.\d|)$/);
    if (!suffix) continue;
    // Chunks are kept apart from a whole cookie, so that stray ones cannot spoil it.
    const key = `${suffix[1]} ${Boolean(suffix[2])}`;
    const earlier = found.get(key);
    found.set(key, { names: [...(earlier?.names ?? []), name], value: (earlier?.value ?? "") + value });
  }
  return [...found.values()].slice(-MAX_COOKIES);
}

/** Returns why a decoded session does not count: it is from another Hub, or has outlived its cookie or `maxAge`. */
export function whyInvalid({ config, issuer }: Settings, { stored, hub }: Session): EndReason | undefined {
  if (hub && hub.issuer !== issuer) return "other_hub";
  if (!stored) return undefined;
  const maxAge = (stored.issuedAt > 0 && configuredSeconds(config)) || Number.POSITIVE_INFINITY;
  return Date.now() < Math.min(stored.expiresAt, stored.issuedAt + maxAge * 1000)
    ? undefined
    : "cookie_expired";
}

function configuredSeconds({ session, jwt }: Settings["config"]): number | undefined {
  return session?.maxAge ?? jwt?.maxAge;
}

/** What the request's cookies hold. */
export interface SessionCookies {
  /** The newest session. It may have been signed out. */
  session?: Session;
  /** The cookies that hold `session`, and those that hold older or damaged ones. */
  names: string[];
  staleNames: string[];
  /** The request has a session cookie, which does not count because another site may have caused the request. */
  isIgnored?: boolean;
}

/** Finds the session. A damaged or expired cookie, or one from another Hub, holds none. */
export async function findSession(context: RequestContext): Promise<SessionCookies> {
  const { settings } = context;
  const { session: name, stockPrefix } = settings.cookies;
  const ours = sealedUnder(context, name);
  // A sibling subdomain can plant a cookie under format 1's name. So that name counts only for format 1, and only
  // in a browser that has had no newer cookie.
  const base = ours.length > 0 || readNotBefore(context) > 0 ? name : `${stockPrefix}authjs.session-token`;
  const candidates = base === name ? ours : sealedUnder(context, base);

  const found: SessionCookies = { names: [], staleNames: [] };
  if (candidates[0] && isFromOtherSite(context)) {
    logSessionEnd("other_site", candidates[0].value);
    return { ...found, isIgnored: true };
  }
  let refused: [EndReason, Session | string] | undefined;
  for (const { names, value } of settings.ready ? candidates : []) {
    let session = await decodeSession(settings, base, value);
    const isRenamed = base !== name && session?.stored?.format !== 1;
    const reason = session && (isRenamed ? "cookie_renamed" : whyInvalid(settings, session));
    if (!session || reason) {
      refused = [reason ?? "cookie_unreadable", session ?? value];
      continue;
    }
    if (session.stored?.format === 0) session = { ...session, sequence: readNotBefore(context) };
    if (!found.session || session.sequence > found.session.sequence) Object.assign(found, { session, names });
  }
  if (refused && !found.session) logSessionEnd(...refused);
  for (const { names } of ours) if (names !== found.names) found.staleNames.push(...names);
  return found;
}

/** Sessions with a lower sequence than this were signed out or replaced in this browser. */
export function readNotBefore(context: RequestContext): number {
  const value = readCookie(context, `${context.settings.cookies.prefix}floor`);
  return Number(value?.match(/^\d{1,16}$/)?.[0] ?? 0);
}

export function notBeforeChange(context: RequestContext, sequence: number): CookieChange {
  const seconds = longestSessionSeconds(context.settings);
  return cookieChange(context, `${context.settings.cookies.prefix}floor`, String(sequence), seconds);
}

/**
 * The sequence for a sign-in or sign-out that happens now. It is based on the clock, because the browser may have
 * a newer cookie than those that this request carried.
 */
export function nextSequence(context: RequestContext, { session }: SessionCookies, step: number): number {
  const latest = Math.max(session?.sequence ?? 0, readNotBefore(context));
  return Math.max(latest + step, Date.now() * SEQUENCE_PER_MS);
}

/** Whether the session's latest sign-in was after `time`. */
export function isNewerThan({ sequence }: Session, time: number): boolean {
  return sequence > time * SEQUENCE_PER_MS;
}

/**
 * The end of the cookie's name, for a session that follows the found one. Tabs that finish the same sign-in at
 * once get the same suffix, as a cookie for each would make the browser's requests too large for any server.
 */
export function nextNameSuffix(
  context: RequestContext,
  { session }: SessionCookies,
  content: unknown,
): string {
  return hash("sha256", JSON.stringify([session?.sequence, readNotBefore(context), content])).slice(0, 6);
}

export function longestSessionSeconds({ config }: Settings): number {
  return Math.max(configuredSeconds(config) ?? 0, HUB_SESSION_SECONDS);
}

/** How long a session's cookie lasts from each write. */
export function sessionSeconds({ config }: Settings, { hub, stored }: Session): number {
  // Plain Auth.js may have written the cookie under a shorter maxAge, which we cannot see and must not extend.
  const own = stored ? Math.round((stored.expiresAt - stored.issuedAt) / 1000) : Number.POSITIVE_INFINITY;
  return configuredSeconds(config) ?? Math.min(own, hub ? HUB_SESSION_SECONDS : OTHER_SESSION_SECONDS);
}

/** Whether an unchanged session should be written again: to move it to this format, or because it is in use. */
export function isDueForRewrite(settings: Settings, session: Session): boolean {
  if (!session.stored || session.stored.format === 1) return true;
  // Each refresh extends a Hub session, which is often enough unless the app has set a lifetime.
  if (session.hub && !configuredSeconds(settings.config)) return false;
  const lifetime = sessionSeconds(settings, session);
  const updateAge = settings.config.session?.updateAge ?? Math.min(lifetime / 10, DAY_SECONDS);
  return Date.now() - session.stored.issuedAt > Math.min(updateAge, lifetime / 2) * 1000;
}

/** The changes that replace what was `found` by `session`, or by nothing. */
export async function sessionChanges(
  context: RequestContext,
  found: SessionCookies,
  session?: Session,
): Promise<CookieChange[]> {
  const written = session ? await toCookies(context, session) : [];
  const unused = [...found.names, ...found.staleNames].filter(
    (old) => !written.some(({ name }) => name === old),
  );
  return [...unused.slice(0, MAX_COOKIES).map((name) => cookieRemoval(context, name)), ...written];
}

async function toCookies(context: RequestContext, session: Session): Promise<CookieChange[]> {
  const { config, cookies } = context.settings;
  const maxAge = sessionSeconds(context.settings, session);

  let value = await encodeSession(context.settings, toPayload(session), maxAge);
  if (value.length > MAX_COOKIE_BYTES && session.hub && session.claims.picture) {
    // The picture is the one claim that can be spared. Marking it as the app's stops the profile from restoring it.
    const appClaims = [...new Set([...(session.hub.appClaims ?? []), "picture" as const])];
    const payload = toPayload({ ...session, hub: { ...session.hub, appClaims } });
    value = await encodeSession(context.settings, { ...payload, picture: undefined }, maxAge);
  }
  if (value.length > MAX_COOKIE_BYTES) {
    logOnce("cookie_too_large", {
      message:
        "A session cookie is over 2,800 bytes, so a response may pass the 4 KB of headers that nginx allows by default. Keep fewer claims in it, or raise proxy_buffer_size.",
    });
  }
  // A name that the app chose is kept exactly, as its other code may read it.
  const name =
    session.nameSuffix && !config.cookies?.sessionToken?.name
      ? `${cookies.session}-${session.nameSuffix}`
      : cookies.session;
  const count = Math.ceil(value.length / CHUNK_BYTES);
  return Array.from({ length: count }, (_, index) => {
    const chunk = value.slice(index * CHUNK_BYTES, (index + 1) * CHUNK_BYTES);
    return cookieChange(context, count > 1 ? `${name}.${index}` : name, chunk, maxAge);
  });
}
