// Company sign-in: an identity provider vouches for an email, and that email is exchanged for a Hub token.

import type { Provider } from "next-auth/providers";
import { type Bridge, logOnce, type Problem, type SignInError, SignInFailure } from "../auth";
import { getConfig } from "../config";
import { customFetch, hasScope, type JsonObject, type Scope } from "../huggingface";
import { type Actor, audit } from "./audit";
import { type CompanySignIn, checkClaims, type Refusal } from "./claims";
import { countAttempt, type IssueFailure, issue } from "./issue";
import { MESSAGES } from "./messages";
import { readBridgeOptions } from "./settings";

const PROVIDER_TIMEOUT_MS = 10_000;

const ERROR_CODES: Partial<Record<IssueFailure | Refusal["outcome"], SignInError>> = {
  unverified: "company_unverified",
  other_domain: "company_domain",
  invalid_grant: "company_not_member",
  policy: "company_policy",
  too_many: "rate_limited",
  rate_limited: "rate_limited",
  unreachable: "hub_unreachable",
  bad_response: "hub_unreachable",
  timeout: "hub_timeout",
};

/** The options of `bridgeToHub`. */
export interface BridgeOptions {
  /** The email domains that may sign in, matched exactly. Default `HF_COMPANY_DOMAINS`. */
  domains?: string[];
  /** What the token carries. Default `HF_COMPANY_SCOPES`. */
  scopes?: Scope[];
  /** For a provider with neither `email_verified` nor `xms_edov`: returns the email that it vouches for, if any. */
  verifiedEmail?(profile: JsonObject): string | undefined;
}

/**
 * Returns the `bridge` option of `createAuth`, which gives the users of one provider a token for the org in
 * `HF_EXCHANGE_ORG_ID`. A sign-in that it refuses ends on the sign-in page, with the cause. A mistake in the
 * options is logged at start-up, and every sign-in then ends as `company_setup`.
 *
 * @example
 * createAuth({ providers: [Keycloak], bridge: bridgeToHub("keycloak", { domains: ["example.com"] }) });
 */
export function bridgeToHub(
  providerId: string,
  options: BridgeOptions = {},
): Bridge & { problems: Problem[] } {
  const { exchange, company, issuer } = getConfig();
  const {
    domains = [],
    scopes = [],
    problems = [],
  } = exchange ? readBridgeOptions(options, exchange, company) : {};
  for (const problem of problems) logOnce("setting_problem", problem);
  const rules = { domains, verifiedEmail: options.verifiedEmail };
  /** The email that each sign-in was admitted under. */
  const emails = new WeakMap<CompanySignIn, string>();
  const actorOf = ({ account }: CompanySignIn): Actor => ({
    via: "company",
    id: account.providerAccountId.slice(0, 100),
    name: providerId,
  });
  const record = (signIn: CompanySignIn, outcome: string, email?: string): Promise<void> =>
    audit({ orgId: exchange?.orgId, actor: actorOf(signIn), email, scopes, outcome });

  return {
    providerId,
    issuer,
    orgId: exchange?.orgId ?? "",
    problems,
    async admit(signIn) {
      if (!exchange || problems.length > 0) {
        await record(signIn, "not_set_up");
        throw failure("not_set_up", problems.map(({ message }) => message).join(" ") || MESSAGES.not_set_up);
      }
      const verdict = checkClaims(signIn, rules);
      if (typeof verdict !== "string") {
        await record(signIn, verdict.outcome, verdict.email);
        throw failure(verdict.outcome, verdict.reason);
      }
      const email = verdict;
      emails.set(signIn, email);
      return async () => {
        if (await countAttempt(`company:${email}`)) {
          await record(signIn, "too_many", email);
          throw failure("too_many", MESSAGES.too_many);
        }
        const result = await issue(exchange, { actor: actorOf(signIn), email, scopes });
        if (result.outcome !== "issued") throw failure(result.outcome, result.message);
        // If the Hub granted more than was asked for, the guards still allow only what was asked for.
        return { ...result.token, scopes: scopes.filter((scope) => hasScope(result.token.scopes, scope)) };
      };
    },
    turnedAway: (signIn, code) => record(signIn, code, emails.get(signIn)),
  };
}

/** The visitor sees the code for `outcome`, and the log gets `detail`. */
function failure(outcome: keyof typeof ERROR_CODES, detail: string): SignInFailure {
  return new SignInFailure(ERROR_CODES[outcome] ?? "company_setup", new Error(detail));
}

/** Returns the provider and the bridge that the `AUTH_COMPANY_*` variables describe. Without them it returns neither. */
export function companySignIn(): { providers: Provider[]; bridge?: Bridge } {
  const { client } = getConfig().company;
  if (!client) return { providers: [] };
  const provider: Provider = {
    ...client,
    id: "company",
    name: "your company account",
    type: "oidc",
    checks: ["pkce", "state", "nonce"],
    // This makes Auth.js read userinfo as well as the ID token.
    idToken: false,
    [customFetch]: (url, init) => fetch(url, { ...init, signal: AbortSignal.timeout(PROVIDER_TIMEOUT_MS) }),
  };
  return { providers: [provider], bridge: bridgeToHub(provider.id) };
}
