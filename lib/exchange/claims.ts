// Decides which email a company's provider vouches for. That email is the whole credential, so anything short of a
// clear yes is a no. This is what stops nOAuth, in which someone sets a victim's email on an account of their own.
import { decodeJwt } from "jose";
import type { Account } from "next-auth";
import type { JsonObject } from "../huggingface";
import { isEmail } from "./email";

const GOOGLE_ISSUERS: unknown[] = ["https://accounts.google.com", "accounts.google.com"];

/** What Auth.js learned from the provider. */
export interface CompanySignIn {
  account: Account;
  profile: JsonObject;
}

/** Who may sign in. */
export interface Rules {
  /** In lower case. */
  domains: string[];
  verifiedEmail?(profile: JsonObject): string | undefined;
}

/** A sign-in that is refused. `reason` is for the log, and quotes no claim. */
export interface Refusal {
  outcome: "unverified" | "other_domain";
  reason: string;
  email?: string;
}

/** Returns the email that may be exchanged for a token, in lower case like every email sent to the Hub, or why there is none. */
export function checkClaims({ account, profile }: CompanySignIn, rules: Rules): string | Refusal {
  // Auth.js has validated the ID token, but only if the provider's type is OpenID Connect.
  const sources =
    account.type === "oidc" && account.id_token ? [decodeJwt(account.id_token), profile] : [profile];
  const claim = rules.verifiedEmail
    ? rules.verifiedEmail(profile) || unverified("The verifiedEmail option returned no email.")
    : vouchedEmail(sources);
  if (typeof claim !== "string") return claim;
  // The claim is never tidied. Only ASCII passes, so that lower-casing cannot turn it into someone else's.
  if (!isEmail(claim) || !/^[!-~]+$/.test(claim))
    return unverified("The email claim is not one plain ASCII email.");
  const email = claim.toLowerCase();

  const isAllowed = (domain: unknown): boolean =>
    typeof domain === "string" && rules.domains.includes(domain.toLowerCase());
  if (!isAllowed(email.split("@")[1])) {
    return { outcome: "other_domain", email, reason: "The email's domain is not an allowed domain." };
  }
  // Google also calls an email verified when someone made a consumer account with it. Only `hd` shows that the
  // company controls the account.
  const hostedDomains = sources.flatMap(({ hd }) => (hd == null ? [] : [hd]));
  const isGoogle = account.provider === "google" || sources.some(({ iss }) => GOOGLE_ISSUERS.includes(iss));
  if (isGoogle && hostedDomains.length === 0) {
    return { ...unverified("Google sent no hd claim, so this is a consumer account."), email };
  }
  if (!hostedDomains.every(isAllowed)) {
    return { outcome: "other_domain", email, reason: "The hd claim is not an allowed domain." };
  }
  return email;
}

// Okta vouches only in userinfo, and Entra only in the ID token. The email and the claim that vouches for it must come
// from the same source, and the other source must not say otherwise.
function vouchedEmail(sources: JsonObject[]): string | Refusal {
  const emails = new Set(sources.flatMap(({ email }) => (email == null ? [] : [email])));
  const [email] = emails;
  const verdicts = sources.flatMap(verdictsIn);
  if (!email || typeof email !== "string") return unverified("The email claim is missing, or is not text.");
  if (emails.size > 1)
    return unverified("The email is disputed: the ID token and userinfo name different ones.");
  if (verdicts.includes(false)) {
    return unverified(
      verdicts.includes(true)
        ? "The email is disputed: one claim says that it is verified, and another that it is not."
        : "The email_verified or xms_edov claim is false, or has a value other than true.",
    );
  }
  const isVouchedFor = sources.some((source) => source.email && verdictsIn(source).length > 0);
  return isVouchedFor
    ? email
    : unverified(
        "The email_verified claim is missing beside the email, and so is xms_edov. Have the provider send one.",
      );
}

/** What each verified-email claim in `source` says. Cognito sends its `true` as text, and Entra is reported to. */
function verdictsIn({ email_verified, xms_edov }: JsonObject): boolean[] {
  return [email_verified, xms_edov === "1" || xms_edov]
    .filter((claim) => claim != null)
    .map((claim) => claim === true || claim === "true");
}

function unverified(reason: string): Refusal {
  return { outcome: "unverified", reason };
}
