// Reads and checks the secrets that encrypt cookies and vault records.
import { tidy } from "./settings";

const PLACEHOLDER = /change.?me|replace.?(me|this|with)|your.{0,12}secret|placeholder|openssl rand|^<.*>$/i;
const MIN_SECRET_LENGTH = 16;

/** Returns what is wrong with a secret and how to fix it, to follow its name, or nothing if it is fit for use. */
export function secretProblem(secret: string | undefined): string | undefined {
  const value = tidy(secret);
  const fix = "Use the output of: openssl rand -base64 32";
  if (!value) return `is not set. ${fix}`;
  if (PLACEHOLDER.test(value)) return `is a placeholder. ${fix}`;
  return value.length < MIN_SECRET_LENGTH ? `is under ${MIN_SECRET_LENGTH} characters. ${fix}` : undefined;
}

/**
 * The secrets that are fit for use, and what is wrong with the others. Use none of them while there is a problem.
 * @internal
 */
export interface Secrets {
  /** The first one encrypts. All of them decrypt. */
  secrets: string[];
  /** `name` is a variable, or a place in the `secret` option. `problem` follows it, and never quotes the secret. */
  problems: { name: string; problem: string }[];
}

/**
 * Returns the secrets in a `secret` option, or without one those in `AUTH_SECRET` and `AUTH_SECRET_1` to `_3`.
 * @internal
 */
export function readSecrets(
  option: string | readonly (string | undefined)[] | undefined,
  env: Record<string, string | undefined> = process.env,
): Secrets {
  const current = tidy(env.AUTH_SECRET) || !tidy(env.NEXTAUTH_SECRET) ? "AUTH_SECRET" : "NEXTAUTH_SECRET";
  // A secret from the option is not trimmed, as what it has already encrypted would no longer open.
  const named = option?.length
    ? [option]
        .flat()
        .map((value, index) => ({ name: typeof option === "string" ? "secret" : `secret[${index}]`, value }))
    : [current, "AUTH_SECRET_1", "AUTH_SECRET_2", "AUTH_SECRET_3"].map((name) => ({
        name,
        value: tidy(env[name]),
      }));

  const result: Secrets = { secrets: [], problems: [] };
  // An earlier secret may be unset. The one that encrypts may not.
  for (const { name, value = "" } of named.filter(({ value }, index) => index === 0 || tidy(value))) {
    const problem = secretProblem(value);
    if (problem) result.problems.push({ name, problem });
    else result.secrets.push(value);
  }
  return result;
}
