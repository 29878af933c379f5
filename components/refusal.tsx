import type { ReactNode } from "react";
import { describeScope, type Scope } from "@/lib/huggingface/scopes";
import { currentPath, type Denial, needsSignIn, refuse } from "@/lib/session";
import { Notice } from "./notice";
import { GrantForm } from "./oauth-forms";

const RESTRICTIONS = new Map([
  ["sso", { label: "Waiting on SSO", fix: "Open the organization on the Hub and sign in through its SSO." }],
  ["mfa", { label: "Waiting on MFA", fix: "Turn on two-factor authentication in your Hub settings." }],
  [
    "ip",
    {
      label: "Network not allowed",
      fix: "It accepts only certain networks. Ask an admin to allow this app's.",
    },
  ],
  ["token-policy", { label: "Blocked by token policy", fix: "Ask an admin to allow this app's tokens." }],
  [
    "token-revoked",
    { label: "Token revoked", fix: "An admin revoked this app's access. Ask them, then sign in again." },
  ],
]);

export function describeRestriction(name: string): { label: string; fix: string } {
  return (
    RESTRICTIONS.get(name) ?? { label: "Restricted", fix: `Ask an admin about the "${name}" restriction.` }
  );
}

export function explainDenial({ reason, org, role = "read" }: Denial): { title: string; text: string } {
  const name = org?.name ?? "the organization";
  switch (reason) {
    case "signed_out":
    case "session_ended":
      return { title: "You are signed out", text: "Sign in again." };
    case "hub_unreachable":
      return { title: "The Hub is unreachable", text: "You are still signed in. Try again in a moment." };
    case "missing_scope":
      return {
        title: "This needs your permission",
        text: "You will confirm on the Hub, and come straight back.",
      };
    case "not_member":
      return {
        title: "You are not a member of the required organization",
        text: "Ask an admin to invite you. If you are a member already, grant access so that the Hub tells us.",
      };
    case "not_granted":
      return {
        title: `Access to ${name} is not granted`,
        text: "The Hub tells this app your role once you grant it.",
      };
    case "restricted":
      return {
        title: `${name} has a security restriction pending`,
        text: org?.restrictions.map((restriction) => describeRestriction(restriction).fix).join(" ") ?? "",
      };
    case "role_too_low":
      return {
        title:
          role === "admin" ? `You are not an admin of ${name}` : `This needs the ${role} role in ${name}`,
        text: `Your role is ${org?.role ?? "one that this app does not know"}. An admin can change it.`,
      };
  }
}

interface RefusalProps {
  denial: Denial;
  /** Why this feature wants the access. */
  why?: string;
  /** Asked for along with whatever is missing. */
  scopes?: Scope[];
  returnTo?: string;
}

/** Says why a check failed, and offers the way forward. A visitor who is signed out is sent to sign in. */
export async function Refusal({ denial, why, scopes = [], returnTo }: RefusalProps): Promise<ReactNode> {
  if (needsSignIn(denial)) return refuse(denial);
  const { reason, orgId, scopes: missing = [] } = denial;
  const { title, text } = explainDenial(denial);
  const page = returnTo ?? (await currentPath());
  const grantable = ["missing_scope", "not_granted", "not_member"].includes(reason);
  const calm = reason === "missing_scope" || reason === "not_granted";

  return (
    <div className="stack">
      <Notice tone={calm ? "info" : "bad"} title={title}>
        {why} {text}
        {missing.map((scope) => (
          <p key={scope} className="mt-2">
            <code className="tag">{scope}</code> {describeScope(scope)}
          </p>
        ))}
      </Notice>
      {grantable ? (
        <GrantForm returnTo={page} orgId={orgId} scopes={[...missing, ...scopes]} />
      ) : (
        <a href={page} className="button self-start">
          Try again
        </a>
      )}
    </div>
  );
}
