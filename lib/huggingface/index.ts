export { type CimdOptions, type ClientMetadata, cimdResponse } from "./cimd";
export { HubError, type HubErrorCode, isHubError } from "./errors";
export { type ExchangeClient, exchangeToken, type IssuedToken, whoami } from "./exchange";
export { hubFetch } from "./http";
export { type Org, type OrgAccess, orgAccess, type Role } from "./orgs";
export { fetchProfile, type Profile, parseProfile } from "./profile";
export { HuggingFace, type HuggingFaceOptions, type HuggingFaceProvider, NotAMember } from "./provider";
export { customScope, describeScope, hasScope, SCOPES, type Scope } from "./scopes";
export { type Client, refreshTokens, type Tokens } from "./tokens";
