// Encrypts in Auth.js's format, so that each can open what the other sealed. Auth.js derives its key again for
// every cookie, which is most of what reading one costs. Here each key is derived once.
import { hkdfSync } from "node:crypto";
import { decode } from "@auth/core/jwt";
import { calculateJwkThumbprint, EncryptJWT, type JWTPayload, jwtDecrypt } from "jose";
import { LRUCache } from "lru-cache";
import { singleton } from "../../huggingface";

/** Inflating costs more than decrypting, so only a value that would crowd a response's headers is compressed. */
const COMPRESS_OVER_BYTES = 1800;

type Key = { id: string; key: CryptoKey };

const keys = singleton("keys", () => new LRUCache<string, Promise<Key>>({ max: 200 }));

async function deriveKey(secret: string, purpose: string): Promise<Key> {
  const bytes = hkdfSync("sha256", secret, purpose, `Auth.js Generated Encryption Key (${purpose})`, 32);
  return {
    id: await calculateJwkThumbprint({ kty: "oct", k: Buffer.from(bytes).toString("base64url") }),
    key: await crypto.subtle.importKey("raw", bytes, "AES-GCM", false, ["encrypt", "decrypt"]),
  };
}

function keyFor(secret: string, purpose: string): Promise<Key> {
  const name = `${purpose} ${secret}`;
  const key = keys.get(name) ?? deriveKey(secret, purpose);
  keys.set(name, key);
  return key;
}

/** Encrypts `value` with the first secret. What is sealed for one purpose does not open for another. */
export async function seal(
  secrets: string[],
  purpose: string,
  value: object,
  seconds: number,
): Promise<string> {
  const [secret] = secrets;
  if (!secret) throw new TypeError("There is no secret to encrypt with. Set AUTH_SECRET.");
  const { id, key } = await keyFor(secret, purpose);
  const zip = Buffer.byteLength(JSON.stringify(value)) > COMPRESS_OVER_BYTES ? { zip: "DEF" } : {};
  return new EncryptJWT({ ...value })
    .setProtectedHeader({ alg: "dir", enc: "A256GCM", kid: id, ...zip })
    .setIssuedAt()
    .setExpirationTime(Math.floor(Date.now() / 1000) + seconds)
    .encrypt(key);
}

/** The sealed value, or nothing if it is missing, damaged, expired or under an unknown secret. */
export async function unseal<T = JWTPayload>(
  secrets: string[],
  purpose: string,
  sealed: string | null | undefined,
): Promise<T | undefined> {
  const [secret] = secrets;
  if (!sealed || !secret) return undefined;
  try {
    const { key } = await keyFor(secret, purpose);
    const options = { keyManagementAlgorithms: ["dir"], contentEncryptionAlgorithms: ["A256GCM"] };
    return (await jwtDecrypt<T>(sealed, key, options)).payload;
  } catch {
    // Auth.js sealed it, or an earlier secret did.
    return (
      (await decode<T>({ token: sealed, salt: purpose, secret: secrets }).catch(() => null)) ?? undefined
    );
  }
}
