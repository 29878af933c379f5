import { plainOptions } from "../auth";
import { appSettings } from "./settings";

/**
 * Spread these into plain `NextAuth()`'s config, to share its cookie with the guards. Its `auth()` then reaches the same
 * verdict as they do. New code calls `createAuth`, which has none of these limits:
 *
 * - A sign-in is not restarted, its errors are not named, and previews cannot sign in.
 * - The guards can read the provider's `issuer` and `orgId` only if you export the provider from auth.ts.
 * - Auth.js clears the cookie whenever the library refuses the session, in its session route and in the Pages Router's
 *   `auth(req, res)`. With an `orgId`, an outage at the Hub can therefore sign users out. So can a `jwt` callback that
 *   throws, and so can an expired token in the Pages Router, unless the proxy has refreshed it.
 * - With an adapter of its own, Auth.js links accounts without the library's rules. It also stores the Hub's tokens in
 *   that adapter, unless you pass `HuggingFace()` the option `account: () => ({})`.
 *
 * When you change to `createAuth`, keep the cookie's name, or everyone has to sign in again.
 */
export const sessionOptions = plainOptions(appSettings);
