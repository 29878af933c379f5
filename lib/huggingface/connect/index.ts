// Connects a Hub account to a login that the app already has. The provider's index leaves this folder out, so that an
// app which does not use it does not bundle it.
import { cimdResponse } from "../cimd";
import { type Scope, scopeProblem } from "../scopes";
import type { TokenVaultOptions } from "../vault/create";
import { isVaultError } from "../vault/error";
import { deleteGrant, requiredOrg, statusOf, type VaultStatus } from "../vault/grants";
import { type Entry, findRow } from "../vault/records";
import { checkedStorage } from "../vault/storage";
import { currentToken, type VaultToken } from "../vault/token";
import { documentOf, handle } from "./routes";
import { originOf, returnPath } from "./urls";

export { type ConnectionErrorCode, explainConnectionError } from "./failures";

/** The id of one of the app's users. It must never change, or pass to another user. 7 and "7" are the same id. */
export type AppUserId = string | number | bigint;

/** The options of `createConnection`. */
export interface ConnectionOptions<Incoming extends Request = Request> extends TokenVaultOptions {
  /** Returns the id of whoever is logged in to the app, or nothing if nobody is. */
  userId(request: Incoming): AppUserId | null | undefined | Promise<AppUserId | null | undefined>;
  /** Where the handlers are mounted. Default `/api/huggingface`. */
  basePath?: string;
  /** Where an attempt ends if its form named no `returnTo` on this app, or its cookie is gone. Default `/`. */
  home?: string;
  /** The scopes that a form may ask for beyond the provider's. Default: any. */
  allowScopes?: readonly Scope[];
}

/** What is stored about a user's connection. `handle` is the one that they had on connecting, and needs `profile`. */
export interface ConnectionStatus extends VaultStatus {
  hubId?: string;
  handle?: string;
}

/** What `createConnection` returns. */
export interface Connection<Incoming extends Request = Request> {
  /** The handlers of the catch-all route under `basePath`. They throw whatever `userId` throws. */
  handlers: Record<"GET" | "POST", (request: Incoming) => Promise<Response>>;
  /** The `GET` of `/.well-known/oauth-cimd`. */
  cimd: (request: Request) => Promise<Response>;
  /**
   * Returns a token with at least a minute left, and needs no request. After a 401 from the Hub, pass that token as
   * `rejected`. Throws a `VaultError`, whose code is `not_granted` if the user has to connect, or a `HubError`.
   *
   * @example
   * const { accessToken, hubUrl } = await connection.get(user.id);
   */
  get(userId: AppUserId, options?: { rejected?: string }): Promise<VaultToken>;
  /**
   * Returns the state of a user's connection from the storage alone. A record from another Hub or secret counts as `ended`,
   * with a warning in the log. Throws a `VaultError` if the storage fails, or the record is damaged.
   */
  status(userId: AppUserId): Promise<ConnectionStatus>;
  /** Forgets a user's grant, if there is one. Throws a `VaultError` if the storage does not confirm that. */
  delete(userId: AppUserId): Promise<void>;
}

/**
 * Returns what a "Connect Hugging Face" button needs in an app that has a login of its own. Each grant is encrypted in
 * your storage, under your user's id, and none is in the browser. Throws a `TypeError` for a wrong option.
 *
 * @example
 * const connection = createConnection({ provider: HuggingFace(), storage, userId: async () => (await myUser())?.id });
 * export const { GET, POST } = connection.handlers; // app/api/huggingface/[...action]/route.ts
 */
export function createConnection<Incoming extends Request = Request>(
  options: ConnectionOptions<Incoming>,
): Connection<Incoming> {
  const { provider, storage, secret, allowScopes, userId } = options;
  const basePath = (options.basePath ?? "/api/huggingface").replace(/^\/?/, "/").replace(/\/+$/, "");
  const home = returnPath(options.home ?? "/", "http://app", basePath) ?? "";
  const problem = [
    !provider?.hub && "`provider` must be what HuggingFace() returned.",
    (typeof storage?.get !== "function" || typeof storage.swap !== "function") &&
      "`storage` must have get() and swap(), as that of sqlStorage() has.",
    typeof userId !== "function" &&
      "`userId` must be a function that returns the id of whoever is logged in.",
    !/^(\/[\w.~-]+)+$/.test(basePath) && "`basePath` must be a path, such as /api/huggingface.",
    process.env.__NEXT_ROUTER_BASEPATH && "A Next.js basePath is not supported. Use a subdomain.",
    !home && "`home` must be the path of a page, such as /settings.",
    ...(allowScopes ?? []).map(scopeProblem),
  ].find(Boolean);
  if (problem) throw new TypeError(`createConnection(): ${problem}`);

  const common = {
    kind: "connection",
    storage: checkedStorage(storage),
    secret,
    client: provider.hub.client,
  } as const;
  const entryOf = (id: AppUserId): Entry => ({ ...common, userId: asKey(id), orgId: requiredOrg(provider) });
  async function route(request: Incoming): Promise<Response> {
    async function currentEntry(): Promise<Entry | undefined> {
      const id = (await userId(request)) ?? "";
      return id === "" ? undefined : entryOf(id);
    }
    return handle({ provider, secret, basePath, home, allowScopes, currentEntry }, request);
  }

  return {
    handlers: { GET: route, POST: route },
    async cimd(request) {
      // This reads the request, which also keeps Next.js from prerendering the document with the build's settings.
      const origin = originOf(provider, request);
      const response = cimdResponse({ clientMetadata: documentOf({ provider, basePath }, origin) });
      // A shared cache would give the Hub a document that one visitor's headers had shaped.
      if (!provider.clientMetadata) response.headers.set("cache-control", "no-store");
      return response;
    },
    get: async (id, { rejected } = {}) => currentToken(entryOf(id), rejected),
    async status(id) {
      try {
        const grant = (await findRow(entryOf(id)))?.grant;
        return { ...statusOf(grant), ...grant?.account };
      } catch (error) {
        // A settings page that threw here could not offer the button that replaces such a record.
        if (!isVaultError(error) || !["wrong_secret", "wrong_issuer"].includes(error.code)) throw error;
        console.warn(`connection.status(): ${error.message}`);
        return { state: "ended", scopes: [] };
      }
    },
    delete: async (id) => deleteGrant({ ...common, userId: asKey(id) }),
  };
}

// As text, every object would be "[object Object]", and every missing id "undefined": one grant for all those users.
function asKey(id: unknown): string {
  const isId = typeof id === "string" || typeof id === "bigint" || Number.isSafeInteger(id);
  if (isId && !/^(undefined|null|NaN|\[object Object\]|)$/.test(String(id))) return String(id);
  throw new TypeError(
    "createConnection(): a user's id must be a whole number, or a string that names one user.",
  );
}
