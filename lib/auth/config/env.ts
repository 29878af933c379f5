// Reads environment variables, and collects what is wrong with them.
import {
  isOrgId,
  parseAddress,
  type Scope,
  scopeProblem,
  secretProblem,
  splitScopes,
  tidy,
} from "../../huggingface";

/** Environment variables, as in `process.env`. @internal */
export type Env = Record<string, string | undefined>;

/** A setting that is wrong. */
export interface Problem {
  variable: string;
  /** The cause and the fix. It never quotes what could be a secret. */
  message: string;
  /** The part that is off until this is fixed: `signin`, a feature's name, or `nothing` for a warning. */
  blocks: string;
}

/** Reads settings by kind. A bad value is added to the problems and read as unset, so all are named at once. @internal */
export interface Reader {
  report(variable: string, message: string): undefined;
  failed(): boolean;
  text(variable: string): string | undefined;
  credential(variable: string): string | undefined;
  secret(variable: string): string | undefined;
  address(variable: string, value?: string): URL | undefined;
  origin(variable: string, value?: string): string | undefined;
  orgId(variable: string): string | undefined;
  scopes(variable: string): Scope[] | undefined;
}

/** Returns a reader that adds what it finds wrong to `problems`, as blocking `blocks`. It never throws. @internal */
export function createReader(env: Env, problems: Problem[], blocks: string): Reader {
  const read: Reader = {
    report: (variable, message) =>
      void problems.push({ variable, message: `${variable} ${message}`, blocks }),
    failed: () => problems.some((problem) => problem.blocks === blocks),
    text: (variable) => tidy(env[variable]),
    credential(variable) {
      const value = read.text(variable);
      if (value && !/^[!-~]+$/.test(value))
        read.report(variable, "has a space or a stray character. Copy it again.");
      return value;
    },
    secret(variable) {
      const value = read.text(variable);
      const problem = value && secretProblem(value);
      return problem ? read.report(variable, problem) : value;
    },
    address(variable, value = read.text(variable)) {
      if (!value) return undefined;
      return (
        parseAddress(value) ??
        read.report(variable, "must be an https URL. Plain http works only on localhost.")
      );
    },
    origin(variable, value) {
      const url = read.address(variable, value);
      return !url || /^\/*$/.test(url.pathname)
        ? url?.origin
        : read.report(variable, `has a path. Use ${url.origin}.`);
    },
    orgId(variable) {
      const value = read.text(variable)?.toLowerCase();
      if (!value || isOrgId(value)) return value;
      return read.report(variable, orgIdProblem(value));
    },
    scopes(variable) {
      const scopes = splitScopes(read.text(variable) ?? "");
      const faults = new Set(scopes.flatMap((scope) => scopeProblem(scope) ?? []));
      for (const fault of faults) read.report(variable, `has a mistake. ${fault}`);
      return scopes.length > 0 && faults.size === 0 ? scopes : undefined;
    },
  };
  return read;
}

/** Returns what is wrong with a value that is not an org's id, to follow its name. Only a handle is quoted. */
export function orgIdProblem(value: string): string {
  const isHandle = /^[a-z][a-z0-9-]{0,22}$/.test(value) && value !== "undefined";
  const what = isHandle ? `is "${value}", which is a handle` : "is not an org id";
  return `${what}. Use the 24-character id, which checkProfile() lists for each org of a signed-in member.`;
}
