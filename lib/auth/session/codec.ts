// Turns a session into a cookie's value and back, with the app's `jwt.encode` and `jwt.decode` if it has them.
import { LRUCache } from "lru-cache";
import type { JWT } from "next-auth/jwt";
import { singleton } from "../../huggingface";
import { seal, unseal } from "../base/seal";
import type { Settings } from "../config/settings";
import { fromPayload, type Session } from "./schema";

const CLAIM_PURPOSE = "hf-auth.claim";

// One value always decrypts to the same session, and decrypting is most of what a signed-in request costs.
const verified = singleton(
  "sessions",
  () => new LRUCache<string, { session: Session; key: string }>({ maxSize: 6_000_000, max: 5000 }),
);

/** Returns the cookie's value. Throws if the app's `jwt.decode` does not give back what its `jwt.encode` took. */
export async function encodeSession(
  settings: Settings,
  payload: JWT,
  maxAge: number,
  salt: string = settings.cookies.session,
): Promise<string> {
  const { config, secrets } = settings;
  if (!config.jwt?.encode) return seal(secrets, salt, payload, maxAge);

  // The app's encoder may sign without encrypting, so our claim, which holds the Hub's tokens, is sealed first.
  const hf = await seal(secrets, CLAIM_PURPOSE, { hf: payload.hf }, maxAge);
  const iat = Math.floor(Date.now() / 1000);
  const token = { ...payload, hf, iat };
  const value = await config.jwt.encode({ token, secret: secretForApp(settings), salt, maxAge });
  if ((await decodePayload(settings, salt, value))?.hf === hf) return value;
  throw new TypeError(
    'createAuth(): jwt.decode must return every claim that jwt.encode was given, "hf" included.',
  );
}

/** Returns the session in a cookie's value, or nothing if that is damaged. The caller checks its expiry. */
export async function decodeSession(
  settings: Settings,
  salt: string,
  value: string,
): Promise<Session | undefined> {
  const { config, secrets } = settings;
  // A remembered session counts only under the name and the secrets that opened it, so dropping a secret takes effect.
  const key = [salt, ...secrets].join("\0");
  // The app's decoder may answer differently each time, as it can consult a list of revoked tokens.
  const known = config.jwt?.decode ? undefined : verified.get(value);
  if (known?.key === key) return known.session;

  let payload = await decodePayload(settings, salt, value);
  if (typeof payload?.hf === "string") {
    const claim = await unseal(secrets, CLAIM_PURPOSE, payload.hf);
    payload = claim && { exp: claim.exp, ...payload, hf: claim.hf };
  }
  const session = payload ? fromPayload(payload) : undefined;
  if (session && !config.jwt?.decode) verified.set(value, { session, key }, { size: value.length });
  return session;
}

async function decodePayload(
  settings: Settings,
  salt: string,
  token: string,
): Promise<JWT | null | undefined> {
  const { decode } = settings.config.jwt ?? {};
  if (!decode) return unseal<JWT>(settings.secrets, salt, token);
  return (async () => decode({ token, secret: secretForApp(settings), salt }))().catch(() => undefined);
}

// Auth.js passes a single secret as a string, and encoders written for it rely on that.
function secretForApp({ config, secrets }: Settings): string | string[] {
  return Array.isArray(config.secret) || secrets.length > 1 ? secrets : (secrets[0] ?? "");
}
