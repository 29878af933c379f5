// The import paths of version 0.1. They use the config in auth.ts. New code writes:
//   the guards, and withSession from lib/session/proxy  -> the same names from auth.ts
//   orRefuse, Denial                                    -> the same names from lib/auth
//   peekUser()                                          -> auth()
//   NextAuth({ ...sessionOptions }), authConfig()       -> createAuth()
//   cimdResponse(huggingFace())                         -> cimd from auth.ts
//   APP_NAME from auth.ts                               -> APP_NAME from lib/config
//   Refusal from components/refusal                     -> DenialNotice from components/denial-notice
import { createGuards, type Denial, needsSignIn, orRefuse, type User } from "../auth";
import { appSettings } from "./settings";

export { type Checked, currentPath, type Denial, needsSignIn, orRefuse, type User } from "../auth";

export const {
  requireUser,
  requireScopes,
  requireOrg,
  checkUser,
  checkScopes,
  checkOrg,
  checkProfile,
  guarded,
} = createGuards(appSettings);

/** Returns the user for display, or nothing. It guards nothing. New code calls `auth()`. */
export async function peekUser(): Promise<User | undefined> {
  const check = await checkUser();
  return !check.ok && needsSignIn(check) ? undefined : check.user;
}

/** Ends the request as a guard does. */
export function refuse(denial: Denial): Promise<never> {
  return orRefuse<never>(denial);
}
