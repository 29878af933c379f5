/** Why the vault could not do what it was asked. Only `not_granted` calls for the user to allow the job again. */
export type VaultErrorCode =
  | "not_granted"
  | "no_refresh_token"
  | "misconfigured"
  | "wrong_secret"
  | "wrong_issuer"
  | "unreadable"
  | "storage_failed";

/** A failure of the vault's own. It holds no token, secret or stored value, so it is safe to log. */
export class VaultError extends Error {
  override readonly name = "VaultError";
  readonly code: VaultErrorCode;

  constructor(code: VaultErrorCode, message: string) {
    super(message);
    this.code = code;
  }
}

/** Returns whether `error` is a `VaultError`. `instanceof` can miss: each Next.js bundle has its own copy of the class. */
export function isVaultError(error: unknown): error is VaultError {
  return error instanceof Error && error.name === "VaultError";
}
