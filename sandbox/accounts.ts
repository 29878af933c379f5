// Everyone and everything here is fictional.
import { hash } from "node:crypto";

export interface Org {
  id: string;
  handle: string;
  name: string;
  plan?: string;
  /** Default: whether it has a plan. */
  canPay?: boolean;
}

export interface Membership {
  org: Org;
  role: string;
  restrictions?: string[];
}

export interface Account {
  id: string;
  handle: string;
  name: string;
  email: string;
  about: string;
  isPro?: boolean;
  /** Whether it has bought inference credit. A free account has none otherwise. */
  boughtCredit?: boolean;
  memberships: Membership[];
}

export type AccountName = "admin" | "writer" | "outsider" | "sso" | "member";

export function idFor(handle: string): string {
  return hash("sha256", handle).slice(0, 24);
}

function org(name: string, plan?: string): Org {
  const handle = name.toLowerCase().replaceAll(" ", "-");
  return { id: idFor(handle), handle, name, plan };
}

export const LABS = org("Example Labs", "enterprise");
export const CLUB = org("Example Club");
export const RIVAL = org("Example Rival", "team");

export function manyOrgs(count: number): Membership[] {
  return Array.from({ length: count }, (_, index) => ({
    org: org(`Example Guild ${index + 1}`),
    role: "read",
  }));
}

function account(name: string, user: AccountName, about: string, memberships: Membership[]): Account {
  const handle = name.toLowerCase().replaceAll(" ", "-");
  return { id: idFor(handle), handle, name, email: `${user}@example.com`, about, memberships };
}

export function createAccounts(): Record<AccountName, Account> {
  return {
    admin: {
      ...account("Admin Alpaca", "admin", "Admin of Example Labs, an Enterprise org", [
        { org: LABS, role: "admin" },
        { org: CLUB, role: "write" },
      ]),
      isPro: true,
    },
    writer: account("Writer Wombat", "writer", "Writes to Example Labs", [{ org: LABS, role: "write" }]),
    outsider: account("Outsider Otter", "outsider", "Admin of another org", [{ org: RIVAL, role: "admin" }]),
    sso: account("Pending Panda", "sso", "Admin of Example Labs, awaiting SSO", [
      { org: LABS, role: "admin", restrictions: ["sso"] },
    ]),
    member: account("Member Meerkat", "member", "Member of 200 orgs", [
      { org: LABS, role: "read" },
      ...manyOrgs(199),
    ]),
  };
}
