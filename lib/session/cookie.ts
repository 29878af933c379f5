import "server-only";
import { hash } from "node:crypto";
import { LRUCache } from "lru-cache";
import type { NextResponse } from "next/server";
import { getConfig } from "../config";
import { singleton } from "../singleton";
import { SESSION_SECONDS, type Session, sessionSchema } from "./format";
import { seal, unseal } from "./seal";

/** Auth.js's own, so that each can read what the other wrote. */
const CHUNK_SIZE = 3936;

export interface Cookie {
  name: string;
  value: string;
}

type CookieOptions = NonNullable<Parameters<NextResponse["cookies"]["set"]>[2]>;

export interface CookieJar {
  getAll(): Cookie[];
}

// Decrypting is most of what a signed-in request costs, and one cookie always decrypts to the same thing.
const verified = singleton(
  "verified-cookies",
  () => new LRUCache<string, Session>({ maxSize: 16_000_000, max: 10_000 }),
);

function isSecure(): boolean {
  return getConfig().origin.startsWith("https:");
}

export function cookieName(name: string): string {
  return isSecure() ? `__Secure-${name}` : name;
}

export function cookieOptions(seconds: number = SESSION_SECONDS): CookieOptions {
  // Next.js drops a Max-Age of 0 when it merges cookies, so a removal is written as a date.
  const lifetime = seconds > 0 ? { maxAge: seconds } : { expires: new Date(0) };
  return { httpOnly: true, sameSite: "lax", path: "/", secure: isSecure(), ...lifetime };
}

function sessionCookieName(): string {
  return cookieName("authjs.session-token");
}

/** The session cookie, or its chunks in order. */
export function sessionChunks(jar: CookieJar): Cookie[] {
  const prefix = sessionCookieName();
  const chunks = jar.getAll().filter(({ name }) => name === prefix || name.startsWith(`${prefix}.`));
  return chunks.sort((a, b) => a.name.localeCompare(b.name));
}

/** What the cookie says. A damaged or expired one, or one from another Hub, says nothing. */
export async function readSessionCookie(jar: CookieJar): Promise<Session | undefined> {
  const { ready, issuer, secrets } = getConfig();
  const value = sessionChunks(jar)
    .map((chunk) => chunk.value)
    .join("");
  if (!ready || !value) return undefined;

  // With the secrets in the key, dropping one takes effect even where the process lives on.
  const key = hash("sha256", `${secrets} ${value}`, "base64");
  let session = verified.get(key);
  if (!session) {
    session = await unseal(sessionCookieName(), value, sessionSchema);
    if (session) verified.set(key, session, { size: value.length });
  }
  return session && session.exp * 1000 > Date.now() && session.hf.issuer === issuer ? session : undefined;
}

/** The cookies that hold `session`: one, unless the Hub's token is very large. */
export async function sealSession(session: Session): Promise<Cookie[]> {
  const name = sessionCookieName();
  const value = await seal(name, session, SESSION_SECONDS);
  if (value.length <= CHUNK_SIZE) return [{ name, value }];
  return Array.from({ length: Math.ceil(value.length / CHUNK_SIZE) }, (_, index) => ({
    name: `${name}.${index}`,
    value: value.slice(index * CHUNK_SIZE, (index + 1) * CHUNK_SIZE),
  }));
}
