// A name whose comment says @internal is plumbing for lib/auth and the starter's own files. It keeps working in later
// releases, but an app has no need of it.
export {
  CIMD_PATH,
  type CimdOptions,
  type ClientMetadata,
  cimdProblem,
  cimdResponse,
  clientMetadata,
} from "./cimd";
export { customFetch } from "./custom-fetch";
export { asHubError, HubError, type HubErrorCode, isHubError } from "./errors";
export { type ExchangeClient, exchangeToken, fetchMemberProfile, type IssuedToken, whoami } from "./exchange";
export { HUB_URL, type HubRequest, hubFetch, pingHub } from "./http";
export { isObject, type JsonObject, oneOf } from "./json";
export { isOrgId, type Org, type OrgAccess, type OrgDenialReason, orgAccess, ROLES, type Role } from "./orgs";
export { fetchProfile, type Profile, parseProfile, possibleScopes } from "./profile";
export {
  HuggingFace,
  type HuggingFaceOptions,
  type HuggingFaceProvider,
  isHuggingFace,
  NotAMember,
} from "./provider";
export { destinationOn, isSentFrom, readBody } from "./requests";
export {
  customScope,
  DEFAULT_SCOPES,
  describeScope,
  hasScope,
  isScopeName,
  KNOWN_SCOPES,
  type KnownScope,
  SCOPES,
  type Scope,
  scopeProblem,
  splitScopes,
} from "./scopes";
export { readSecrets, type Secrets, secretProblem } from "./secrets";
export { isLoopback, likelyMeant, parseAddress, tidy } from "./settings";
export { singleton } from "./singleton";
export { sleep } from "./sleep";
export { type Client, LONGEST_REFRESH_MS, parseTokens, refreshTokens, type Tokens } from "./tokens";
export type { Userinfo, UserinfoOrg } from "./userinfo";
export { type ClientVariables, clientVariables } from "./variables";
export {
  createTokenVault,
  type TokenVault,
  type TokenVaultOptions,
  type Vault,
  type VaultAccount,
} from "./vault/create";
export { isVaultError, VaultError, type VaultErrorCode } from "./vault/error";
export type { VaultStatus } from "./vault/grants";
export { type SqlStorageOptions, sqlStorage } from "./vault/sql";
export type { VaultStorage } from "./vault/storage";
export type { VaultToken } from "./vault/token";
export { LIBRARY_VERSION } from "./version";
