import { billing, orgPage } from "./account-pages";
import type { AccountName } from "./accounts";
import { type Company, startCompany } from "./company";
import { connectedApps, disconnect } from "./connections";
import { createState } from "./defaults";
import { addTokenExchange } from "./exchange";
import { avatar, discovery, userinfo, whoami } from "./identity";
import { chatCompletion } from "./inference";
import { home, interaction } from "./interactions";
import { hubManners } from "./manners";
import { createProvider } from "./provider";
import { createRepo, deleteRepo, listRepos, repoInfo } from "./repo-api";
import { commit, download, listCommits, listFiles, pathsInfo, preupload } from "./repo-files";
import { repoPage } from "./repo-page";
import { type Route, router } from "./router";
import { listen } from "./server";
import { findAccount, type SeenRequest, type State } from "./state";
import { matches, recordAndInjectFaults } from "./wire";

const REPO_ID = "(?<id>[^/]+/[^/]+)";
const REPO_API = `/api/(?<type>model|dataset|space)s/${REPO_ID}`;
const REPO_PAGE = `((?<type>dataset|space)s/)?${REPO_ID}`;
const REVISION = "(?<revision>[^/]+)";

/** The first pattern that matches "METHOD /path" wins, and its handler gets the named groups. */
const ROUTES: Route[] = [
  [/^(GET|POST) \/$/, home],
  [/^GET \/\.well-known\/(openid-configuration|oauth-authorization-server)$/, discovery],
  [/^(GET|POST) \/interaction\//, interaction],
  [/^(GET|POST) \/oauth\/userinfo$/, userinfo],
  [/^(GET|POST) \/settings\/connected-applications$/, connectedApps],
  [/^(GET|POST) \/settings\/billing$/, billing],
  [/^(GET|POST) \/example-[\w-]+$/, orgPage],
  [/^GET \/api\/whoami-v2$/, whoami],
  [/^GET \/avatars\//, avatar],
  [/^GET \/api\/(?<type>model|dataset|space)s$/, listRepos],
  [/^POST \/api\/repos\/create$/, createRepo],
  [/^DELETE \/api\/repos\/delete$/, deleteRepo],
  [RegExp(`^GET ${REPO_API}(/revision/${REVISION})?$`), repoInfo],
  [RegExp(`^POST ${REPO_API}/paths-info/${REVISION}$`), pathsInfo],
  [RegExp(`^POST ${REPO_API}/preupload/${REVISION}$`), preupload],
  [RegExp(`^POST ${REPO_API}/commit/${REVISION}$`), commit],
  [RegExp(`^GET ${REPO_API}/commits/${REVISION}$`), listCommits],
  [RegExp(`^GET ${REPO_API}/tree/${REVISION}(/(?<path>.+))?$`), listFiles],
  [RegExp(`^GET /${REPO_PAGE}/(resolve|raw)/${REVISION}/(?<path>.+)$`), download],
  [/^POST \/v1\/chat\/completions$/, chatCompletion],
  [
    RegExp(
      `^GET /(?!(api|oauth|settings|v1|\\.well-known)/)${REPO_PAGE}(/(tree|commit)/[^/]+|/blob/main/(?<path>.+))?/?$`,
    ),
    repoPage,
  ],
];

export interface Sandbox {
  url: string;
  company: Company;
  /** Change the state freely: roles, faults, token lifetime and so on take effect at once. */
  state: State;
  /** The requests seen so far for a path or a grant type. */
  seen(pathOrGrant?: string): SeenRequest[];
  /** Disconnects every app from an account, as its owner can in the Hub's settings. */
  revoke(name: AccountName): Promise<void>;
  reset(): void;
  stop(): void;
}

/** Starts a stand-in for the Hub on loopback. */
export async function startSandbox(
  options: { port?: number; redirectUris?: string[]; onRefresh?: (handle: string) => void } = {},
): Promise<Sandbox> {
  const { url, serve, close } = await listen(options.port ?? 0);
  const state = createState();
  const provider = createProvider(url, state, options.redirectUris ?? []);
  addTokenExchange({ provider, state });
  provider.use(recordAndInjectFaults(state));
  provider.use(hubManners(state));
  provider.use(router({ provider, state }, ROUTES));
  provider.on("grant.success", ({ oidc }) => {
    const account = findAccount(state, oidc.account?.accountId);
    if (account && oidc.params?.grant_type === "refresh_token") options.onRefresh?.(account.handle);
  });
  serve(provider);
  const company = await startCompany(state, options);

  return {
    url,
    company: { url: company.url, settings: company.settings },
    state,
    seen: (pathOrGrant) => state.requests.filter((request) => matches(request, pathOrGrant)),
    revoke: (name) => disconnect({ provider, state }, state.accounts[name].id),
    reset: () => void Object.assign(state, createState()),
    stop() {
      close();
      company.close();
    },
  };
}
