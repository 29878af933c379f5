// Saves, deletes and describes a user's grant, for a vault and for a connection.
import { asHubError } from "../errors";
import { isOrgId } from "../orgs";
import type { HuggingFaceProvider } from "../provider";
import type { Scope } from "../scopes";
import { tidy } from "../settings";
import { COLUMN_TOO_SHORT, NO_SUCH_USER } from "./causes";
import { VaultError } from "./error";
import { assertOwnKind, type Entry, type Grant, NO_GRANT, openRow, sealGrant } from "./records";
import { untilSwapped } from "./storage";
import { hasRunOut, isMember, notGranted } from "./token";

/** What the vault knows of a user's grant. `ended`: the Hub has refused it, or the user has left the required org. */
export interface VaultStatus {
  state: "none" | "active" | "ended";
  scopes: Scope[];
}

export function statusOf(grant: Grant | undefined): VaultStatus {
  if (!grant) return { state: "none", scopes: [] };
  return { state: grant.ended || hasRunOut(grant) ? "ended" : "active", scopes: grant.tokens.scopes };
}

// The starter's auth.ts passes this variable to its own provider, but a worker's `HuggingFace()` has no options.
export function requiredOrg({ hub }: HuggingFaceProvider): string | undefined {
  const orgId = hub.orgId ?? tidy(process.env.HF_OAUTH_ORG_ID)?.toLowerCase();
  if (!orgId || isOrgId(orgId)) return orgId;
  throw new VaultError("misconfigured", "HF_OAUTH_ORG_ID must be the org's 24-character id, not its handle.");
}

/** Stores a grant in place of any earlier one, which it returns. Throws `not_granted` for someone outside the required org. */
export async function saveGrant(entry: Entry, grant: Grant): Promise<Grant | undefined> {
  const orgId = entry.orgId ?? grant.orgId;
  // If userinfo is down, the grant is stored unconfirmed, and `get` asks before it hands out a token.
  const isIn = orgId && (await isMember(entry, grant, orgId).catch(asHubError));
  if (isIn === false) throw notGranted("not_member");
  const value = await sealGrant(entry, { ...grant, orgId, memberOf: isIn === true ? orgId : undefined });
  const { storage, userId } = entry;
  const { before } = await untilSwapped(async () => {
    const before = await storage.get(userId);
    assertOwnKind(entry, before);
    return (await storage.swap(userId, before, value)) && { before };
  });

  // Some databases cut a long value short without an error.
  const stored = await storage.get(userId).catch(() => undefined);
  if (stored && stored !== value && value.startsWith(stored))
    throw new VaultError("storage_failed", COLUMN_TOO_SHORT);
  return before ? (await openRow(entry, before).catch(() => undefined))?.grant : undefined;
}

export async function deleteGrant(entry: Entry): Promise<void> {
  const { storage, userId } = entry;
  await untilSwapped(async () => {
    const before = await storage.get(userId);
    assertOwnKind(entry, before);
    if (before !== undefined) return storage.swap(userId, before, undefined);
    // A replica may not show a new grant yet. Only adding a row proves that there was none.
    const empty = NO_GRANT + crypto.randomUUID();
    const added = await storage.swap(userId, undefined, empty).catch((error: Error) => {
      // Where a foreign key forbids a row for this user, there is none.
      if (!error.message.endsWith(NO_SUCH_USER)) throw error;
    });
    if (added) await storage.swap(userId, empty, undefined);
    return added !== false;
  });
}
