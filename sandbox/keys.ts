import { createPrivateKey, generateKeyPairSync, type JsonWebKey } from "node:crypto";

const keys = new Map<string, JsonWebKey>();

/** Returns the key with which a provider signs its ID tokens. Making one is slow, so a process's sandboxes share it. */
export function signingKey(provider: "hub" | "company"): JsonWebKey {
  const key = keys.get(provider) ?? newKey();
  keys.set(provider, key);
  return { ...key };
}

function newKey(): JsonWebKey {
  // The key is read back from text, because exporting the very object that was generated can freeze Node.js for good.
  // The export holds the key's lock, and if the garbage collector then frees the job that made the key, it waits for that lock.
  const { privateKey } = generateKeyPairSync("rsa", {
    modulusLength: 2048,
    publicKeyEncoding: { type: "spki", format: "pem" },
    privateKeyEncoding: { type: "pkcs8", format: "pem" },
  });
  return createPrivateKey(privateKey).export({ format: "jwk" });
}
