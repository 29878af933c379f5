import { singleton } from "../../huggingface";

/** What this process has seen of the app: a call of `createAuth`, and one of `withSession`. */
export const wiring = singleton("wiring", () => ({ isCreateAuth: false, hasProxy: false }));
