// Names the cause of a database's error. The error's own text can quote a record or a password, so it is never passed on.
import { isObject } from "../json";
import { isVaultError, VaultError } from "./error";

/** A pattern for an error's code or message, and what to tell the owner. */
export type Cause = [RegExp, string];

export const COLUMN_TOO_SHORT =
  "The vault's value column is too short. A record takes a few kilobytes, so make the column's type `text`.";
export const NO_SUCH_USER = "A foreign key on the vault's table allows no row for this user's Hub id.";

/** What any storage can meet, as Postgres, SQLite, MySQL and Prisma put it. */
const CAUSES: Cause[] = [
  [/\b(22001|ER_DATA_TOO_LONG|P2000)\b/, COLUMN_TOO_SHORT],
  [/\b(23503|P2003)\b|ER_NO_REFERENCED_ROW|foreign key constraint/i, NO_SUCH_USER],
  [
    /SQLITE_(BUSY|LOCKED)|database (table )?is locked/,
    "The SQLite file is locked by another connection. Make each connection wait its turn, with `pragma busy_timeout = 5000`, and end any transaction that was left open.",
  ],
  [
    /\b25006\b|SQLITE_READONLY|readonly database/,
    "The database is read-only. The vault has to write to the primary, and on Vercel a SQLite file cannot be written.",
  ],
];

/** Returns the error to throw for a failure of the app's storage. The `known` causes are tried first. */
export function storageFailure(what: string, error: unknown, known: Cause[] = []): VaultError {
  if (isVaultError(error)) return error;
  // An ORM wraps the driver's error in one of its own. Prisma's code for that is P2010.
  const layers = (isObject(error) ? [error.meta, error, error.cause] : []).filter(isObject);
  const text = layers.map(({ code, message }) => `${code} ${message}`).join(" ");
  const code = layers
    .map(({ code }) => code)
    .find((code) => typeof code === "string" && /^[A-Z0-9_]{2,32}$/.test(code));
  const [, advice = "Check that the database is up and has the vault's table."] =
    [...known, ...CAUSES].find(([pattern]) => pattern.test(text)) ?? [];
  return new VaultError("storage_failed", `The vault's ${what} threw${code ? ` ${code}` : ""}. ${advice}`);
}
