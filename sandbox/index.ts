import { billing, orgPage } from "./account-pages";
import type { AccountName } from "./accounts";
import { type Company, startCompany } from "./company";
import { connectedApps, disconnect } from "./connections";
import { createState } from "./defaults";
import { download, downloadSigned, resolveFile } from "./downloads";
import { addTokenExchange } from "./exchange";
import { addRepoFromFolder } from "./folder";
import { avatar, discovery, userinfo, whoami } from "./identity";
import { chatCompletion } from "./inference";
import { home, interaction } from "./interactions";
import { hubManners } from "./manners";
import { createProvider } from "./provider";
import { createRepo, deleteRepo, listRepos, repoInfo } from "./repo-api";
import { commit, listCommits, listFiles, pathsInfo, preupload } from "./repo-files";
import { repoPage } from "./repo-page";
import type { Repo } from "./repos";
import { type Route, router } from "./router";
import { listen } from "./server";
import { spacePage } from "./space";
import { findAccount, type SeenRequest, type State } from "./state";
import { matches, recordAndInjectFaults } from "./wire";

const REPO_ID = "(?<id>[^/]+/[^/]+)";
const REPO_API = `/api/(?<type>model|dataset|space)s/${REPO_ID}`;
const REPO_PAGE = `((?<type>dataset|space)s/)?${REPO_ID}`;
const REVISION = "(?<revision>[^/]+)";
const FILE = `${REVISION}/(?<path>.+)$`;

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
  [/^GET \/space$/, spacePage],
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
  [RegExp(`^GET /api/resolve-cache/(?<type>model|dataset|space)s/${REPO_ID}/${FILE}`), download],
  [RegExp(`^GET /${REPO_PAGE}/resolve/${FILE}`), resolveFile],
  [RegExp(`^GET /${REPO_PAGE}/raw/${FILE}`), download],
  [/^GET \/storage\/(?<digest>\w{40})(?<extension>.*)$/, downloadSigned],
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
  /** Adds a private repo, such as `datasets/example-labs/clips`, with the files of a local folder. */
  addRepo(name: string, folder: string): Repo;
  reset(): void;
  stop(): void;
}

/** Starts a stand-in for the Hub on loopback. */
export async function startSandbox(
  options: { port?: number; redirectUris?: string[]; onRefresh?: (handle: string) => void } = {},
): Promise<Sandbox> {
  const { url, serve, close } = await listen(options.port ?? 0);
  const storage = await listen(0);
  const state = createState();
  const provider = createProvider(url, state, options.redirectUris ?? []);
  addTokenExchange({ provider, state });
  provider.use(recordAndInjectFaults(state));
  provider.use(hubManners(state));
  provider.use(router({ provider, state, storageUrl: storage.url }, ROUTES));
  provider.on("grant.success", ({ oidc }) => {
    const account = findAccount(state, oidc.account?.accountId);
    if (account && oidc.params?.grant_type === "refresh_token") options.onRefresh?.(account.handle);
  });
  provider.on("server_error", (_, error) => console.error(error));
  serve(provider);
  storage.serve(provider);
  const company = await startCompany(state, options);

  return {
    url,
    company: { url: company.url, settings: company.settings },
    state,
    seen: (pathOrGrant) => state.requests.filter((request) => matches(request, pathOrGrant)),
    revoke: (name) => disconnect({ provider, state }, state.accounts[name].id),
    addRepo: (name, folder) => addRepoFromFolder(state, name, folder),
    reset: () => void Object.assign(state, createState()),
    stop() {
      close();
      storage.close();
      company.close();
    },
  };
}
