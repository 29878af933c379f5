// The active account: the user, or the org whose repositories and billing the dashboard uses.
import { cookies, headers } from "next/headers";
import { auth } from "@/auth";
import type { CookieOptions, User } from "@/lib/auth";
import type { Org, Profile } from "@/lib/huggingface";
import { search } from "@/lib/input";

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

/** What `checkProfile` returns. */
export interface Viewer {
  user: User;
  profile: Profile;
}

/** The cookie takes the session's attributes, which in a Space's frame are not those of a tab. */
async function accountCookie(): Promise<{ name: string; options: CookieOptions }> {
  const { secure, sameSite, partitioned } = (await auth.settings(await headers())).cookies.options;
  const options = { httpOnly: true, secure, sameSite, partitioned, maxAge: 90 * 24 * 60 * 60 };
  return { name: `${secure ? "__Secure-" : ""}hf-auth.account`, options };
}

/** The accounts that the viewer can choose from. The first is the default. */
export function accountsOf({ user, profile }: Viewer): [Account, ...Account[]] {
  const personal = { id: user.id, name: user.name, handle: user.handle, picture: user.image };
  const orgs = profile.orgs.map((org) => ({
    id: org.id,
    name: org.name,
    handle: org.handle,
    picture: org.picture,
    org,
  }));
  // A token that came from a sign-in at another provider reaches the org and nothing personal.
  if (user.bridged && orgs[0]) return [orgs[0]];
  return [personal, ...orgs];
}

/** The cookie is only a preference: it counts while the Hub lists this user in that org. */
export async function activeAccount(viewer: Viewer): Promise<Account> {
  const { name } = await accountCookie();
  const choice = (await cookies()).get(name)?.value;
  const accounts = accountsOf(viewer);
  return accounts.find(({ id }) => choice === `${viewer.user.id}.${id}`) ?? accounts[0];
}

export async function setActiveAccount({ user }: Viewer, account: Account): Promise<void> {
  const { name, options } = await accountCookie();
  (await cookies()).set(name, `${user.id}.${account.id}`, options);
}

/** Returns only the first few matches, so that a page weighs the same with 2,000 orgs as with two. */
export function findAccounts(viewer: Viewer, query: string): Matches {
  const all = search(accountsOf(viewer), query);
  return { accounts: all.slice(0, SHOWN), more: Math.max(all.length - SHOWN, 0) };
}
