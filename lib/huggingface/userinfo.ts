import type { JsonObject } from "./json";
import type { Role } from "./orgs";

type Billing = {
  /** With `read-billing`. */
  canPay?: boolean;
  billingMode?: "prepaid" | "postpaid";
};

/** An org in `Userinfo`. The fields after `plan` are there only if the user has granted the org. */
export type UserinfoOrg = JsonObject & {
  sub: string;
  name: string;
  preferred_username: string;
  picture: string;
  plan?: "team" | "enterprise" | "plus" | "academia";
  roleInOrg?: Role;
  securityRestrictions?: ("mfa" | "sso" | "ip" | "token-policy" | "token-revoked")[];
  resourceGroups?: { sub: string; name: string; role: Role }[];
} & Billing;

/** The Hub's userinfo response, as the Hub documents it. Nothing has checked it: to decide access, use `parseProfile`. */
export type Userinfo = JsonObject & {
  /** The user's id. */
  sub: string;
  isPro: boolean;
  orgs: UserinfoOrg[];
  /** This field and the next four come with the `profile` scope. */
  name?: string;
  /** The user's handle. */
  preferred_username?: string;
  profile?: string;
  picture?: string;
  website?: string;
  /** With the `email` scope. */
  email?: string;
  email_verified?: boolean;
} & Billing;
