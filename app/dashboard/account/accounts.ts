import { cookies } from "next/headers";
import { hubName } from "@/lib/hub-name";
import type { Org } from "@/lib/huggingface/orgs";
import type { Profile } from "@/lib/huggingface/profile";
import { cookieName, cookieOptions } from "@/lib/session/cookie";

const COOKIE = "hf-auth.account";
const SHOWN = 8;

/** The user, or one of their orgs. */
export interface Account {
  id: string;
  name: string;
  handle?: string;
  picture?: string;
  org?: Org;
}

export interface Matches {
  accounts: Account[];
  /** How many more match. */
  more: number;
}

function personal({ id, name, handle, picture }: Profile): Account {
  return { id, name: name ?? handle ?? "Your account", handle, picture };
}

function fromOrg(org: Org): Account {
  return { id: org.id, name: org.name, handle: org.handle, picture: org.picture, org };
}

export function findAccount(profile: Profile, id: unknown): Account | undefined {
  const org = profile.orgs.find((candidate) => candidate.id === id);
  return org ? fromOrg(org) : id === profile.id ? personal(profile) : undefined;
}

/** The cookie is only a preference: it counts while the Hub lists this user in that org. */
export async function activeAccount(profile: Profile): Promise<Account> {
  const [owner, id] = (await cookies()).get(cookieName(COOKIE))?.value.split(".") ?? [];
  return (owner === profile.id && findAccount(profile, id)) || personal(profile);
}

export async function setActiveAccount(profile: Profile, account: Account): Promise<void> {
  (await cookies()).set(cookieName(COOKIE), `${profile.id}.${account.id}`, cookieOptions());
}

export function matching(query: string): (account: Account) => boolean {
  const wanted = hubName(query).toLowerCase();
  return ({ id, name, handle }) =>
    id === wanted || name.toLowerCase().includes(wanted) || Boolean(handle?.toLowerCase().includes(wanted));
}

/** Only the first few, so that a page weighs the same with 2,000 orgs as with two. */
export function findAccounts(profile: Profile, query: string): Matches {
  const all = [personal(profile), ...profile.orgs.map(fromOrg)].filter(matching(query));
  return { accounts: all.slice(0, SHOWN), more: Math.max(all.length - SHOWN, 0) };
}
