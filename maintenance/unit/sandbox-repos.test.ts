import { hash } from "node:crypto";
import * as hf from "@huggingface/hub";
import { afterAll, afterEach, expect, test } from "vitest";
import { Visitor } from "@/e2e/support/visitor";
import { startSandbox } from "@/sandbox";
import { LABS } from "@/sandbox/accounts";
import { APPS } from "@/sandbox/apps";

const hub = await startSandbox();
afterAll(() => hub.stop());
afterEach(() => hub.reset());

const MINE = "datasets/admin-alpaca/notes";
const OURS = "datasets/example-labs/notes";
const anonymous = { hubUrl: hub.url };
const file = (path, content = "hello") => ({ path, content: new Blob([content]) });
const statusOf = (call) =>
  call.then(
    () => 200,
    (error) => error.statusCode ?? error,
  );

async function collect(items, key) {
  const values = [];
  for await (const item of items) values.push(item[key]);
  return values;
}

async function redeem(form) {
  const response = await fetch(`${hub.url}/oauth/token`, { method: "POST", body: new URLSearchParams(form) });
  return { hubUrl: hub.url, accessToken: (await response.json()).access_token };
}

async function signIn(account, scope, { org = LABS.id, app = APPS.public } = {}) {
  const code_verifier = "v".repeat(43);
  const client = {
    client_id: app.AUTH_HUGGINGFACE_ID,
    redirect_uri: "http://localhost:5/oauth/callback/huggingface",
  };
  const query = new URLSearchParams({
    ...client,
    response_type: "code",
    prompt: "consent",
    scope: `openid ${scope}`,
    code_challenge_method: "S256",
    code_challenge: hash("sha256", code_verifier, "base64url"),
  });
  const visitor = new Visitor();
  let response = await visitor.open(`${hub.url}/oauth/authorize?${query}`);
  for (const form of [{ account }, { org }]) response = await visitor.open(response.url, form, "/callback");
  const code = new URL(response.headers.get("location")).searchParams.get("code");
  const client_secret = app.AUTH_HUGGINGFACE_SECRET ?? "";
  return redeem({ ...client, client_secret, grant_type: "authorization_code", code, code_verifier });
}

/** Creates a private repo as the admin, through another app than the one that `signIn` uses. */
async function existing(repo) {
  const owner = { ...(await signIn("admin", "manage-repos", { app: APPS.registered })), repo };
  await hf.createRepo({ ...owner, private: true, files: [file("a.txt")] });
  return owner;
}

/** The statuses of reading and writing `repo`, creating one beside it, and deleting it. */
async function attempts(caller, repo) {
  return [
    await statusOf(hf.downloadFile({ ...caller, repo, path: "a.txt" })),
    await statusOf(hf.uploadFile({ ...caller, repo, file: file("b.txt") })),
    await statusOf(hf.createRepo({ ...caller, repo: `${repo}-2` })),
    await statusOf(hf.deleteRepo({ ...caller, repo })),
  ];
}

test.each(["model", "dataset", "space"])(
  "a %s is created, filled, read, listed and deleted",
  async (type) => {
    const at = { ...(await signIn("admin", "manage-repos")), repo: { type, name: "admin-alpaca/notes" } };
    const list = { model: hf.listModels, dataset: hf.listDatasets, space: hf.listSpaces }[type];
    const listed = (caller) =>
      collect(list({ ...caller, search: { owner: "admin-alpaca", query: "notes" } }), "name");
    await hf.createRepo({ ...at, private: true });
    expect(await statusOf(hf.createRepo(at))).toBe(409);
    expect([await listed(at), await listed(anonymous)]).toEqual([["admin-alpaca/notes"], []]);
    expect([await hf.repoExists(at), await hf.repoExists({ ...anonymous, repo: at.repo })]).toEqual([
      true,
      false,
    ]);

    const bytes = Buffer.from([0, 255, 128, 10]);
    await hf.uploadFiles({
      ...at,
      commitTitle: "Add",
      files: [file("deep/é #1.bin", bytes), file("empty", ""), file("old")],
    });
    await hf.commit({ ...at, title: "Tidy", operations: [{ operation: "delete", path: "old" }] });
    const blob = await hf.downloadFile({ ...at, path: "deep/é #1.bin" });
    expect(Buffer.from(await blob.arrayBuffer())).toEqual(bytes);
    expect(Buffer.from(await blob.slice(1, 3).arrayBuffer())).toEqual(bytes.subarray(1, 3));
    expect(await (await hf.downloadFile({ ...at, path: "empty" })).text()).toBe("");
    expect(await hf.downloadFile({ ...at, path: "old" })).toBeNull();
    expect(await hf.fileExists({ ...at, path: "empty" })).toBe(true);
    expect(await collect(hf.listFiles(at), "path")).toEqual([".gitattributes", "deep", "empty"]);
    expect(await collect(hf.listFiles({ ...at, recursive: true }), "path")).toContain("deep/é #1.bin");
    expect(await collect(hf.listFiles({ ...at, path: "deep" }), "size")).toEqual([4]);
    expect(await collect(hf.listCommits(at), "title")).toEqual(["Tidy", "Add", "initial commit"]);

    await hf.deleteRepo(at);
    expect([await hf.repoExists(at), await listed(at)]).toEqual([false, []]);
  },
);

test.each([
  ["profile", [404, 404, 403, 404]],
  ["read-repos", [200, 403, 403, 403]],
  ["write-repos", [200, 200, 403, 403]],
  ["contribute-repos", [404, 404, 200, 404]],
  ["contribute-repos read-repos", [200, 403, 200, 403]],
  ["manage-repos", [200, 200, 200, 200]],
])("with %s, read, write, create and delete give %j", async (scope, expected) => {
  await existing(MINE);
  expect(await attempts(await signIn("admin", scope), MINE)).toEqual(expected);
});

test("contribute-repos reads and writes what its app created, but only for the owner", async () => {
  const caller = await signIn("admin", "contribute-repos");
  await hf.createRepo({ ...caller, repo: MINE, private: true });
  expect(await attempts(await signIn("writer", "contribute-repos"), MINE)).toEqual([404, 404, 403, 404]);
  expect(await attempts(caller, MINE)).toEqual([200, 200, 200, 403]);
});

test.each([
  ["a writer", {}, LABS.id, [200, 200, 200, 200]],
  ["a contributor", { role: "contributor" }, LABS.id, [200, 403, 200, 403]],
  ["a reader", { role: "read" }, LABS.id, [200, 403, 403, 403]],
  ["a member with no access", { role: "no_access" }, LABS.id, [404, 404, 403, 404]],
  ["a writer awaiting SSO", { restrictions: ["sso"] }, LABS.id, [404, 404, 403, 404]],
  ["a writer who did not grant the org", {}, "", [404, 404, 403, 404]],
])("an org's repo is as open to %s as on the Hub", async (_, membership, org, expected) => {
  await existing(OURS);
  Object.assign(hub.state.accounts.writer.memberships[0], membership);
  expect(await attempts(await signIn("writer", "manage-repos", { org }), OURS)).toEqual(expected);
});

test("an exchanged token reaches the bound org, and not its member's own repos", async () => {
  await existing(MINE);
  await existing(OURS);
  const caller = await redeem({
    client_id: APPS.exchange.HF_EXCHANGE_CLIENT_ID,
    client_secret: APPS.exchange.HF_EXCHANGE_CLIENT_SECRET,
    grant_type: "urn:ietf:params:oauth:grant-type:token-exchange",
    subject_token_type: "urn:huggingface:token-type:user-email",
    subject_token: "admin@example.com",
  });
  expect(await attempts(caller, OURS)).toEqual([200, 200, 403, 403]);
  expect(await attempts(caller, MINE)).toEqual([404, 404, 403, 404]);
});

test("anyone reads a public repo, and nobody else changes it", async () => {
  const repo = "admin-alpaca/haiku-model-1";
  expect(await (await hf.downloadFile({ ...anonymous, repo, path: "README.md" })).text()).toBe(
    "# haiku-model-1\n",
  );
  expect(await statusOf(hf.uploadFile({ ...anonymous, repo, file: file("a") }))).toBe(401);
  const stranger = { ...(await signIn("outsider", "manage-repos")), repo };
  expect(await statusOf(hf.uploadFile({ ...stranger, file: file("a") }))).toBe(403);
  // A commit that only deletes skips the preupload request.
  expect(await statusOf(hf.deleteFile({ ...stranger, path: "README.md" }))).toBe(403);
});

test("a file of 10 MiB is taken, and a larger one is told the limit", async () => {
  const at = await existing(MINE);
  const upload = (size) => hf.uploadFile({ ...at, file: file("big", Buffer.alloc(size)) });
  await expect(upload(10 * 2 ** 20 + 1)).rejects.toThrow("big is over the sandbox's limit of 10 MiB");
  await upload(10 * 2 ** 20);
  expect((await hf.downloadFile({ ...at, path: "big" })).size).toBe(10 * 2 ** 20);
});

test.each([
  [{ parentCommit: "0".repeat(40) }, 412],
  [{ branch: "other" }, 404],
  [{ isPullRequest: true }, 400],
  [{ operations: [{ operation: "addOrUpdate", ...file("../out") }] }, 400],
  [{ operations: ["a.txt", "missing"].map((path) => ({ operation: "delete", path })) }, 404],
])("a commit with %j gets %i and changes nothing", async (changes, status) => {
  const at = await existing(MINE);
  const operations = [{ operation: "addOrUpdate", ...file("b.txt") }];
  expect(await statusOf(hf.commit({ ...at, title: "Change", operations, ...changes }))).toBe(status);
  expect([...hub.state.repos[0].files.keys()]).toEqual([".gitattributes", "a.txt"]);
});

test("a name that the Hub refuses is refused", async () => {
  const caller = await signIn("admin", "manage-repos");
  await expect(hf.createRepo({ ...caller, repo: "admin-alpaca/my notes" })).rejects.toThrow("Use letters");
});

test("a reset removes created repos and restores the samples", async () => {
  const repo = "admin-alpaca/haiku-model-1";
  await hf.deleteRepo({ ...(await existing(MINE)), repo });
  expect([hub.state.repos.length, await hf.repoExists({ ...anonymous, repo })]).toEqual([1, false]);
  hub.reset();
  expect([hub.state.repos.length, await hf.repoExists({ ...anonymous, repo })]).toEqual([0, true]);
});

test("a repo, a Space and paths are described to whoever may read them", async () => {
  const admin = await signIn("admin", "openid manage-repos");
  const name = "admin-alpaca/site";
  const repo = `spaces/${name}`;
  await hf.createRepo({ ...admin, repo, private: true, sdk: "docker", files: [file("src/app.py")] });
  expect(await hf.spaceInfo({ ...admin, name, additionalFields: ["author", "runtime"] })).toEqual({
    id: expect.any(String),
    name,
    author: "admin-alpaca",
    sdk: "docker",
    runtime: { stage: "RUNNING" },
    private: true,
    likes: 0,
    updatedAt: (await collect(hf.listCommits({ ...admin, repo }), "date"))[0],
  });
  const paths = ["src", "src/app.py", "src/app", "missing"];
  expect(await hf.pathsInfo({ ...admin, repo, paths, expand: true })).toMatchObject([
    { path: "src", type: "directory" },
    { path: "src/app.py", type: "file", size: 5, lastCommit: { title: "initial commit" } },
  ]);
  expect(
    await hf.modelInfo({ ...anonymous, name: "admin-alpaca/haiku-model-1", additionalFields: ["filePaths"] }),
  ).toMatchObject({ gated: false, filePaths: ["README.md"] });
  expect(await hf.datasetInfo({ ...anonymous, name: "admin-alpaca/haiku-corpus-1" })).toMatchObject({
    downloads: 0,
  });

  const refused = [
    hf.spaceInfo({ ...anonymous, name }),
    hf.pathsInfo({ ...anonymous, repo, paths }),
    hf.spaceInfo({ ...admin, name, revision: "v1" }),
  ];
  expect(await Promise.all(refused.map(statusOf))).toEqual([401, 401, 404]);
  const expanded = await fetch(`${hub.url}/api/models/admin-alpaca/haiku-model-1?expand[]=likes`);
  expect(Object.keys(await expanded.json())).toEqual(["_id", "id", "likes"]);
});

test("an account's commits have a limit of their own, across its repos", async () => {
  hub.state.commitsPerHour = 2;
  const [admin, writer] = [await signIn("admin", "write-repos"), await signIn("writer", "write-repos")];
  const commit = (caller, repo) => hf.uploadFile({ ...caller, repo, file: file("notes.txt") });
  const [own, shared] = ["admin-alpaca/haiku-model-1", "example-labs/haiku-model-1"];
  for (const repo of [own, shared]) await commit(admin, repo);
  await expect(commit(admin, own)).rejects.toMatchObject({
    statusCode: 429,
    message: expect.stringContaining("rate limit for repository commits (2 per hour)"),
  });
  expect(await statusOf(commit(writer, shared))).toBe(200);
});
