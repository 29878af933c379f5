// The stored formats of a vault and a connection, and reading and writing one user's record in them.
import { decode, encode } from "@auth/core/jwt";
import type { HubError } from "../errors";
import { isObject } from "../json";
import { readSecrets } from "../secrets";
import { tidy } from "../settings";
import type { Client, Tokens } from "../tokens";
import { COLUMN_TOO_SHORT } from "./causes";
import { VaultError } from "./error";
import type { VaultStorage } from "./storage";

/** A record begins with its format's `version`, and has a key of its format's own, so that neither opens as the other. */
const FORMATS = {
  vault: {
    version: "v1.",
    noGrant: "The vault has no grant for this Hub id. The user has not allowed the job, or has stopped it.",
  },
  connection: {
    version: "c1.",
    noGrant: "This user has not connected a Hugging Face account, or has disconnected it.",
  },
};
/** A whole value ends in the last of a JWE's five parts, its 32-byte tag. */
const WHOLE_VALUE = /^\w+(\.[\w-]*){4}\.[\w-]{43}/;
/** Begins a value that stands for no grant. `vault.delete` leaves one for a moment. */
export const NO_GRANT = "v1.none.";
// Auth.js gives everything that it encrypts an expiry. Only the Hub may end a grant.
const NEVER_SECONDS = 1000 * 365 * 24 * 60 * 60;

/** What a record holds. These names are stored, so within a version only optional ones may be added. */
export interface Grant {
  issuer: string;
  clientId: string;
  /** A connection's refresh token is empty if the Hub gave none. */
  tokens: Tokens & { refreshToken: string };
  /** The Hub account, in a connection's record. A vault's record is under that account's id. */
  account?: { hubId: string; handle?: string };
  /** When a refresh that is still running began, by the clock of the process that runs it. */
  lockedAt?: number;
  /** How the last refresh failed, for the processes that waited for it. */
  failure?: Pick<HubError, "code" | "status" | "retryAfter">;
  /** Why the grant no longer works, and when the Hub last said so. */
  ended?: { reason: "refused" | "not_member"; at: number };
  /** The org that the app requires. It is stored for workers, which may not know it. */
  orgId?: string;
  /** The org in which userinfo has listed the user since the last refresh. */
  memberOf?: string;
  /** When the latest refreshes were made for a token that a job reported as rejected. */
  rejections?: number[];
}

/** One user's place in a vault or a connection. */
export interface Entry {
  kind: keyof typeof FORMATS;
  userId: string;
  storage: VaultStorage;
  secret: Parameters<typeof readSecrets>[0];
  client: Client & { issuer: string };
  /** The org that this process knows the app to require. */
  orgId?: string;
}

/** A stored value, and the grant in it. */
export interface Row {
  value: string;
  grant: Grant;
  /** Whether it took one of the earlier secrets to open it. */
  hasOldSecret?: boolean;
}

/** Returns the user's record, if there is one. */
export async function findRow(entry: Entry): Promise<Row | undefined> {
  const value = await entry.storage.get(entry.userId);
  return value === undefined || value.startsWith(NO_GRANT) ? undefined : openRow(entry, value);
}

/** Returns the user's record. Throws `not_granted` if there is none. */
export async function readRow(entry: Entry): Promise<Row> {
  const row = await findRow(entry);
  if (row) return row;
  throw new VaultError("not_granted", FORMATS[entry.kind].noGrant);
}

/** Returns the record that it wrote, or false if the stored one was no longer `held`. */
export async function writeRow(entry: Entry, held: Row, grant: Grant): Promise<Row | false> {
  const value = await sealGrant(entry, grant);
  return (await entry.storage.swap(entry.userId, held.value, value)) ? { value, grant } : false;
}

/** Returns the stored value for a grant. No two calls return the same value, which is what lets it serve as a lock. */
export async function sealGrant(entry: Entry, grant: Grant): Promise<string> {
  const options = { secret: secretsOf(entry), salt: saltOf(entry), maxAge: NEVER_SECONDS };
  return FORMATS[entry.kind].version + (await encode({ token: { grant }, ...options }));
}

/** Returns the record in a stored value. Throws if it cannot be opened, or is from another Hub. */
export async function openRow(entry: Entry, value: string): Promise<Row> {
  const { version } = FORMATS[entry.kind];
  assertOwnKind(entry, value);
  if (!value.startsWith(version))
    throw unreadable("is from a newer version of the library, or is damaged. Update this process.");
  if (!WHOLE_VALUE.test(value))
    throw unreadable(`was cut off after ${value.length} characters. ${COLUMN_TOO_SHORT}`);
  const token = value.slice(version.length);
  for (const [index, secret] of secretsOf(entry).entries()) {
    const opened = await decode<{ grant: Grant }>({ token, secret, salt: saltOf(entry) }).catch(
      (error: unknown) => {
        if (!isObject(error) || error.message !== "no matching decryption secret")
          throw unreadable("is damaged.");
      },
    );
    if (!opened) continue;
    const { grant } = opened;
    assertIssuer(grant.issuer, entry.client.issuer);
    // Version 0.3 recorded a refusal only as the last failure.
    if (grant.failure?.code === "invalid_grant") grant.ended ??= { reason: "refused", at: 0 };
    return { value, grant, hasOldSecret: index > 0 };
  }
  throw new VaultError(
    "wrong_secret",
    `This user's vault record was encrypted with another secret, or was copied from another user's key. It was left as it is. Add the secret that encrypted it ${entry.secret?.length ? "to the vault's `secret` list" : "as AUTH_SECRET, or as AUTH_SECRET_1 if it is an earlier one"}.`,
  );
}

/** Throws if a vault has met a connection's record, or the reverse. Neither may read, replace or delete the other's. */
export function assertOwnKind({ kind }: Entry, value: string | undefined): void {
  const other = kind === "vault" ? /^c\d+\./ : /^v\d+\./;
  if (!value || !other.test(value) || value.startsWith(NO_GRANT)) return;
  throw new VaultError(
    "unreadable",
    "A vault and a connection share this storage, and the other one has a record under this id. It was left as it is. Give each a table of its own.",
  );
}

/** Throws `wrong_issuer` unless a grant is from the provider's Hub. One Hub's tokens must never reach another. */
export function assertIssuer(granted: string, expected: string): void {
  if (granted === expected) return;
  throw new VaultError(
    "wrong_issuer",
    `This grant is from ${granted}, but the vault's provider uses ${expected}. Check AUTH_HUGGINGFACE_ISSUER.`,
  );
}

function unreadable(why: string): VaultError {
  return new VaultError("unreadable", `This user's vault record ${why} The record was left as it is.`);
}

// The key is derived from the user's id, so a record that is copied to another user does not open.
function saltOf({ kind, userId }: Entry): string {
  return `huggingface-${kind}.${FORMATS[kind].version}${userId}`;
}

// The secrets are read at each use, so that an app builds without them.
export function secretsOf({ secret }: Pick<Entry, "secret">): string[] {
  const [current, ...earlier] = typeof secret === "string" ? [secret] : (secret ?? []);
  const { secrets, problems } = readSecrets(earlier.length > 0 ? [current] : secret);
  // An earlier secret in the option is not judged, so that records can be moved from one that is refused now.
  if (problems.length === 0) return [...secrets, ...earlier.flatMap((old) => (tidy(old) && old) || [])];
  const listed = problems.map(({ name, problem }) => `${name} ${problem}`).join("\n");
  throw new VaultError("misconfigured", `The vault has no secret that it can use. ${listed}`);
}
