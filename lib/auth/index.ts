// The library's public names. It runs on the server only.
export type { Checked } from "./access/authorize";
export { type CheckOptions, type Denial, needsSignIn } from "./access/denial";
export { createGuards, type Guards, type HubAccess, orRefuse, repeatCheck } from "./access/guards";
export { type Explanation, explainDenial, explainRestriction, HAS_ACCESS } from "./access/messages";
export { log, logBounded, logOnce } from "./base/log";
export { singleton } from "./base/singleton";
export {
  type PlainOptions,
  plainCookieName,
  plainOptions,
  plainSessionCallback,
  plainSignInCallback,
} from "./compat/plain";
export type { Bridge } from "./config/bridge";
export { createReader, type Env, type Problem, type Reader } from "./config/env";
export { type Hosting, readHosting } from "./config/hosting";
export type { AuthConfig, OfflineGrant } from "./config/options";
export { type GetSettings, type Settings, settingsOf } from "./config/settings";
export type { User } from "./config/user";
export { type AuthResult, createAuth } from "./create-auth";
export { type AppProxy, createProxy, forward, type InnerProxy, type ProxyOptions } from "./handlers/proxy";
export { currentPath } from "./http/proxy-headers";
export { readBody } from "./http/requests";
export {
  CANCELLED_PARAM,
  publicOrigin,
  safeReturnPath,
  safeReturnUrl,
  withoutLocale,
  withQuery,
} from "./http/urls";
export type { PublicSession } from "./session/callbacks";
export { withCookieOwningTokens } from "./sign-in/authjs-config";
export { SignInFailure } from "./sign-in/failures";
export { explainSignInError, NOT_SET_UP, type SignInError } from "./sign-in/messages";
export { getStore, type Store } from "./store";
