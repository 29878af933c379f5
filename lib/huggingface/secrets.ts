// Reads and checks the secrets that encrypt cookies and vault records.
import { tidy } from "./settings";

const MIN_SECRET_LENGTH = 16;
const PLACEHOLDER =
  /change.?me|replace.?(me|this|with)|your.{0,12}secret|placeholder|^<([\w.-]*|.* .*)>$|^[*•]+$/i;
/**
 * Docker's env files, unlike Next.js's, pass on a comment as part of the value. A password or a passphrase can hold a `#`
 * too, so it begins a comment only at the start with a word after it, or before words about this setting.
 */
const COMMENT =
  /^#+\s.*|^#\D.*\s\p{L}{2,}\b.*|\s#.*\b(secret|production|required|generated?|random|openssl)\b.*/iu;

/** What stands for a secret in a template, each in a form that a generated secret does not take. */
const STAND_INS: [RegExp, string][] = [
  [/openssl rand|npx auth secret/i, "is a placeholder: a command that nothing ran"],
  [
    /^(\$\{.*\}|\$\(.*\)|\{\{.*\}\}|\$[a-z]+(_[a-z\d]+)+|%[a-z_]+%)$/i,
    "is a variable or a command that nothing filled in",
  ],
  [/^(https?|op):\/\/\S+$/, "is the address of a secret, and not the secret"],
];

/** Returns what is wrong with a secret and how to fix it, to follow its name, or nothing if it is fit for use. */
export function secretProblem(secret: string | undefined): string | undefined {
  const whole = tidy(secret);
  const fix = "Use the output of: openssl rand -base64 32";
  if (!whole) return `is not set. ${fix}`;
  const value = tidy(whole.replace(COMMENT, "")) ?? "";
  if (value && PLACEHOLDER.test(whole)) return `is a placeholder. ${fix}`;
  const [, mistake] = STAND_INS.find(([pattern]) => pattern.test(value)) ?? [];
  if (mistake) return `${mistake}. ${fix}`;
  if (value.length >= MIN_SECRET_LENGTH) return undefined;
  if (value === whole) return `is under ${MIN_SECRET_LENGTH} characters. ${fix}`;
  return `is ${value ? "mostly" : "only"} a comment, which Docker's env files pass on as the value. Put the comment on a line of its own. ${fix}`;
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
