import { text } from "../json";
import type { HuggingFaceProvider } from "../provider";
import { hasScope } from "../scopes";
import { jwtClaims, parseTokens } from "../tokens";
import { VaultError } from "./error";
import { deleteGrant, requiredOrg, saveGrant, statusOf, type VaultStatus } from "./grants";
import { assertIssuer, type Entry, findRow, type Grant } from "./records";
import { checkedStorage, type VaultStorage } from "./storage";
import { currentToken, type VaultToken } from "./token";

/** The options of `createTokenVault`. */
export interface TokenVaultOptions {
  /** What `HuggingFace()` returned. */
  provider: HuggingFaceProvider;
  storage: VaultStorage;
  /** The first one encrypts, and all of them decrypt. Default: `AUTH_SECRET`, then `AUTH_SECRET_1` to `_3`. */
  secret?: string | readonly (string | undefined)[];
}

/** The fields of an Auth.js `account` that the vault reads. */
export interface VaultAccount {
  provider: string;
  providerAccountId: string;
  access_token?: string;
  refresh_token?: string;
  id_token?: string;
  scope?: string;
  expires_in?: number;
  /** Seconds since the epoch. It takes the place of `expires_in`. */
  expires_at?: number;
  /** The org whose members alone may have a grant. `createAuth` adds its provider's. */
  orgId?: string;
}

/**
 * What `createAuth` needs of a vault, which keeps one grant for each Hub user. `userId` is the Hub's id for them,
 * which Auth.js calls `providerAccountId`.
 */
export interface TokenVault {
  /**
   * Returns a token with at least a minute left, or a new one if the Hub's tokens do not live that long.
   * Throws a `VaultError`, whose code is `not_granted` if the grant is missing, the Hub refuses to refresh it or
   * the user has left the required org. Throws a `HubError` if the Hub fails in another way. No failure removes a record.
   */
  get(userId: string): Promise<VaultToken>;
  /**
   * Stores a grant in place of the user's earlier one. It skips another provider's account, so `events.signIn` of
   * plain `NextAuth()` can pass it every account. `createAuth` calls it for you, in a sign-in with `offline`.
   */
  save(account: VaultAccount | null | undefined): Promise<void>;
  /**
   * Forgets a user's grant, if there is one, and throws a `VaultError` if the storage does not confirm that. The Hub has
   * no way to revoke a token that is already handed out.
   */
  delete(userId: string): Promise<void>;
}

/** What `createTokenVault` returns. */
export interface Vault extends TokenVault {
  /**
   * After the Hub has answered 401, pass that token as `rejected`. One refresh then settles whether the grant has
   * ended, however many callers report the token. After two such refreshes in a minute, the token comes back as it is.
   *
   * @example
   * const hub = await vault.get(hubUserId, { rejected: accessToken });
   */
  get(userId: string, options?: { rejected?: string }): Promise<VaultToken>;
  /** Returns a working token, as `TokenVault` describes. */
  get(userId: string): Promise<VaultToken>;
  /** Returns the state of a user's grant from the storage alone. Throws a `VaultError` if the record cannot be read. */
  status(userId: string): Promise<VaultStatus>;
  /** The id of the provider whose accounts `save` stores. */
  providerId?: string;
}

/**
 * Returns a vault: encrypted grants in your own storage, for jobs and webhooks that act for a user who is away.
 * It needs no request and no Next.js, and any number of processes can share the storage.
 *
 * @example
 * const vault = createTokenVault({ provider: HuggingFace(), storage });
 * const { accessToken, hubUrl } = await vault.get(hubUserId);
 */
export function createTokenVault({ provider, storage, secret }: TokenVaultOptions): Vault {
  if (!provider?.hub || typeof storage?.get !== "function" || typeof storage.swap !== "function") {
    throw new TypeError(
      "createTokenVault() needs a `provider` that HuggingFace() returned, and a `storage` with get() and swap().",
    );
  }
  const common = {
    kind: "vault",
    storage: checkedStorage(storage),
    secret,
    client: provider.hub.client,
  } as const;
  const entryOf = (userId: string): Entry => ({ ...common, userId, orgId: requiredOrg(provider) });

  return {
    providerId: provider.id,
    get: async (userId: string, options?: { rejected?: string }) =>
      currentToken(entryOf(userId), options?.rejected),
    status: async (userId) => statusOf((await findRow(entryOf(userId)))?.grant),
    async save(account) {
      if (account?.provider === provider.id) {
        const [entry, grant] = [entryOf(account.providerAccountId), grantOf(account, provider)];
        return warnIfNarrower(grant, await saveGrant(entry, grant));
      }
      if (account && jwtClaims(account.id_token ?? "").iss === common.client.issuer) {
        console.warn(
          `vault.save() skipped a Hub account, as its provider's id is "${account.provider}" and the vault's is "${provider.id}". Give HuggingFace() the same id in both places.`,
        );
      }
    },
    delete: (userId) => deleteGrant({ ...common, userId }),
  };
}

function grantOf(account: VaultAccount, provider: HuggingFaceProvider): Grant {
  const refreshToken = text(account.refresh_token);
  if (!refreshToken) {
    throw new VaultError(
      "no_refresh_token",
      'This account has no refresh token, so nothing was saved. Either the Hub sent none, or the app uses createAuth, where the session cookie owns that token. With createAuth, pass it the `vault`, and call signIn with `offline: "1"` in place of vault.save().',
    );
  }
  const { issuer } = provider.hub.client;
  const { iss, aud } = jwtClaims(account.id_token ?? "");
  assertIssuer(text(iss) ?? issuer, issuer);
  const clientId = text([aud].flat()[0]) ?? text(provider.clientId);
  if (!clientId) {
    throw new VaultError(
      "misconfigured",
      "The vault cannot tell which client this grant belongs to. Pass the account with its id_token, or set AUTH_HUGGINGFACE_ID or AUTH_URL.",
    );
  }
  const expires_in = account.expires_at ? account.expires_at - Date.now() / 1000 : account.expires_in;
  const tokens = { ...parseTokens({ ...account, expires_in }, []), refreshToken };
  return { issuer, clientId, tokens, orgId: account.orgId };
}

// The newer grant wins even so: the earlier one may be revoked, and then no sign-in could ever replace it.
function warnIfNarrower(grant: Grant, earlier: Grant | undefined): void {
  const lost = earlier?.tokens.scopes.filter((scope) => !hasScope(grant.tokens.scopes, scope));
  if (!lost?.length) return;
  console.warn(
    `vault.save(): a user's new grant lacks ${lost.join(", ")}, which the one that it replaced had. Ask for every scope that your jobs need whenever you save a grant.`,
  );
}
