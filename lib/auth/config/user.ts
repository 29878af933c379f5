import type { Scope } from "../../huggingface";

/** A Hub user. It holds no token, so it is safe to render and to pass to the browser. */
export interface User {
  /** The Hub's id for the user, also when an adapter stores them under another. */
  id: string;
  name: string;
  handle?: string;
  email?: string;
  /** Whether the Hub says that `email` is theirs. */
  emailVerified: boolean;
  image?: string;
  scopes: Scope[];
  /** True when they signed in at another provider. Their token reaches one org, and cannot gain scopes. */
  bridged: boolean;
}
