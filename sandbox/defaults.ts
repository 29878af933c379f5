import { createAccounts } from "./accounts";
import { companyDefaults } from "./company";
import { createSampleRepos } from "./repos";
import type { State } from "./state";

/** Returns the state that the sandbox starts with. Name optional fields here too, or `reset()` will not clear them. */
export function createState(): State {
  return {
    accounts: createAccounts(),
    consents: new Map(),
    repos: [],
    sampleRepos: createSampleRepos(),
    faults: [],
    requests: [],
    tokenSeconds: 8 * 60 * 60,
    tokenBytes: 1024,
    refreshTokens: true,
    rotates: true,
    reuseEndsGrant: false,
    codeReuseEndsGrant: false,
    refusedScopes: [],
    refusesScopesOnPage: false,
    framesWithoutReferrer: false,
    refusesFrames: false,
    sendsIss: false,
    endsEarlierGrants: false,
    withheldScopes: [],
    listsUngrantedOrgs: true,
    emptyLists: true,
    orgsNeedMemberships: false,
    billingNeedsGrant: true,
    omitsScope: false,
    opaqueTokens: false,
    refusesRichDocuments: true,
    refusesSvgLogos: false,
    commitsPerHour: 128,
    largeFileBytes: 100_000,
    downloadPause: undefined,
    userinfoAcceptsExchanged: true,
    leavingEndsExchanged: false,
    exchangeAddsScopes: [],
    ssoRedirect: undefined,
    streamComments: true,
    inferencePause: undefined,
    ...companyDefaults(),
  };
}
