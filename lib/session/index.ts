export {
  type Checked,
  checkOrg,
  checkProfile,
  checkScopes,
  checkUser,
  type Denial,
  peekUser,
} from "./checks";
export type { User } from "./format";
export {
  currentPath,
  guarded,
  needsSignIn,
  orRefuse,
  refuse,
  requireOrg,
  requireScopes,
  requireUser,
} from "./guards";
