import { isOrgId } from "./huggingface/orgs";
import { type Scope, scopeProblem, splitScopes } from "./huggingface/scopes";
import { parseAddress, tidy } from "./huggingface/settings";

export type Env = Record<string, string | undefined>;

export interface Problem {
  variable: string;
  /** The cause and the fix. It never quotes what could be a secret. */
  message: string;
  /** What is off until this is fixed. */
  blocks: "signin" | "exchange" | "redis";
}

/** Reads settings by kind. It collects problems rather than throwing, so that all are reported at once. */
export interface Reader {
  report(variable: string, message: string): undefined;
  failed(): boolean;
  text(variable: string): string | undefined;
  credential(variable: string): string | undefined;
  secret(variable: string): string | undefined;
  origin(variable: string, value?: string): string | undefined;
  orgId(variable: string): string | undefined;
  scopes(variable: string): Scope[] | undefined;
}

const PLACEHOLDER = /change.?me|replace.?(me|this|with)|your.{0,12}secret|placeholder|openssl rand|^<.*>$/i;
const MIN_SECRET_LENGTH = 16;
export const SECRET_FIX = "Use the output of: openssl rand -base64 32";

export function createReader(env: Env, problems: Problem[], blocks: Problem["blocks"]): Reader {
  const text = (variable: string): string | undefined => tidy(env[variable]);
  const report = (variable: string, message: string): undefined => {
    problems.push({ variable, message: `${variable} ${message}`, blocks });
  };
  return {
    report,
    failed: () => problems.some((problem) => problem.blocks === blocks),
    text,
    credential(variable) {
      const value = text(variable);
      if (value && !/^[!-~]+$/.test(value))
        report(variable, "has a space or a stray character. Copy it again.");
      return value;
    },
    secret(variable) {
      const value = text(variable);
      if (value && PLACEHOLDER.test(value)) return report(variable, `is a placeholder. ${SECRET_FIX}`);
      if (value && value.length < MIN_SECRET_LENGTH) {
        return report(variable, `is under ${MIN_SECRET_LENGTH} characters. ${SECRET_FIX}`);
      }
      return value;
    },
    origin(variable, value = text(variable)) {
      if (!value) return undefined;
      const url = parseAddress(value);
      if (!url) return report(variable, "must be an https address. Plain http works only on localhost.");
      // Auth.js teaches people to end AUTH_URL with its own mount point.
      if (/^(\/oauth|\/api\/auth)?\/*$/.test(url.pathname)) return url.origin;
      return report(variable, `has a path, and a base path is not supported. Use ${url.origin}.`);
    },
    orgId(variable) {
      const value = text(variable)?.toLowerCase();
      if (!value || isOrgId(value)) return value;
      const isHandle = /^[a-z][a-z0-9-]{0,22}$/.test(value);
      const what = isHandle ? `is "${value}", which is a handle` : "is not an org id";
      return report(
        variable,
        `${what}. Use the 24-character id. To find it, unset this and look under Dashboard → Organizations.`,
      );
    },
    scopes(variable) {
      const scopes = splitScopes(text(variable) ?? "");
      const faults = new Set(scopes.flatMap((scope) => scopeProblem(scope) ?? []));
      for (const fault of faults) report(variable, `has a mistake. ${fault}`);
      return scopes.length > 0 && faults.size === 0 ? scopes : undefined;
    },
  };
}
