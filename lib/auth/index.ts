// The library's names. It runs on the server only. A name whose comment says @internal is plumbing for the starter's
// own files. It keeps working in later releases, but an app has no need of it.
import "./base/refuse-edge";

export { readBody, singleton } from "../huggingface";
export type { Checked } from "./access/authorize";
export { type CheckOptions, type Denial, needsSignIn, type Outage, outageIn } from "./access/denial";
export { createGuards, type Guards, type HubAccess, orRefuse, repeatCheck } from "./access/guards";
export {
  type DenialExplanation,
  type Explanation,
  explainDenial,
  explainRestriction,
  HAS_ACCESS,
  ssoLink,
} from "./access/messages";
export { log, logBounded, logOnce } from "./base/log";
export {
  type PlainOptions,
  plainCookieName,
  plainOptions,
  plainSessionCallback,
  plainSignInCallback,
} from "./compat/plain";
export type { Bridge } from "./config/bridge";
export type { CookieNames, CookieOptions } from "./config/cookie-names";
export { createReader, type Env, type Problem, type Reader } from "./config/env";
export type { Frame } from "./config/frame";
export { type Hosting, readHosting, type SetInCode } from "./config/hosting";
export type { AuthConfig, AuthConfigSource, OfflineGrant } from "./config/options";
export { type GetSettings, type ResolvedProvider, type Settings, settingsOf } from "./config/settings";
export type { User } from "./config/user";
export { type AuthResult, createAuth } from "./create-auth";
export type { HubFile } from "./files/path";
export type { HubFilesOptions } from "./files/serve";
export {
  type AppProxy,
  type AuthedRequest,
  createProxy,
  forward,
  type InnerProxy,
  type NextProxy,
  type ProxyAnswer,
  type ProxyOptions,
} from "./handlers/proxy";
export type { RequestContext } from "./http/context";
export { currentPath } from "./http/proxy-headers";
export {
  CANCELLED_PARAM,
  pageUrl,
  publicOrigin,
  safeReturnPath,
  safeReturnUrl,
  withoutLocale,
  withQuery,
} from "./http/urls";
export type { Callbacks, JwtParams, PublicSession, SessionParams } from "./session/callbacks";
export type { ClientSession } from "./session/client";
export { type TransactionProvider, withCookieOwningTokens } from "./sign-in/authjs-config";
export { SignInFailure } from "./sign-in/failures";
export { explainSignInError, NOT_SET_UP, type SignInError } from "./sign-in/messages";
export { explainSignInQuery } from "./sign-in/reason";
export { NOTICE_COOKIE } from "./sign-in/surprises";
export { getStore, type Store } from "./store";
