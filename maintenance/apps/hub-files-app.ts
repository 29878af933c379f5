// The starter with the route from docs/repo-files.md, and a private repo for it to serve.
import { randomBytes } from "node:crypto";
import { Visitor } from "../../e2e/support/visitor";
import { LABS } from "../../sandbox/accounts";
import { newFolder, writeFiles } from "../support/folders";
import { test as base } from "./options-app";

export const REPO = "datasets/example-labs/clips";
export const LARGE = randomBytes(300_000);
export const TEXT = "Some text that compresses well. ".repeat(200);

export const test = base.extend({
  repo({ hub, cleanHub: _ }, use) {
    const folder = newFolder();
    writeFiles(folder, { "notes.txt": TEXT, "data/train.parquet": LARGE, "secret/key.txt": "key" });
    return use(hub.addRepo(REPO, folder));
  },
  async site({ start, repo: _ }, use) {
    const app = await start();
    const visit = async (account, scope = "read-repos") => {
      const visitor = new Visitor();
      if (account) await visitor.signIn(app.url, account, { scope, orgIds: LABS.id });
      const ask = (path, { headers, ...init } = {}) =>
        fetch(new URL(path, `${app.url}/api/hub/${REPO}/resolve/main/`), {
          ...init,
          headers: { cookie: visitor.cookies(app.url), ...headers },
        });
      return Object.assign(ask, { visitor });
    };
    await use({ app, visit, ask: await visit("admin") });
  },
});

export const downloads = (hub) => hub.seen().filter(({ path }) => /resolve|storage/.test(path));
