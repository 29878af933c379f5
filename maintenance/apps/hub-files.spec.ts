// What a hubFiles route answers, and what it sends to the Hub.
import { once } from "node:events";
import { get } from "node:http";
import { gate } from "../../e2e/support/steps";
import { downloads, LARGE, REPO, TEXT, test } from "./hub-files-app";
import { expect } from "./options-app";

const bytesOf = async (response) => Buffer.from(await response.arrayBuffer());
const failureOf = async (response) => `${response.status} ${(await response.json()).error}`;

test("small and large files come whole, in ranges, as HEAD and as 304, and the token stays with the Hub", async ({
  site: { ask },
  hub,
}) => {
  for (const [path, bytes] of [
    ["notes.txt", Buffer.from(TEXT)],
    ["data/train.parquet", LARGE],
  ]) {
    const size = bytes.length;
    const [whole, head] = [await ask(path), await ask(path, { method: "HEAD" })];
    expect((await bytesOf(whole)).equals(bytes)).toBe(true);
    for (const { headers } of [whole, head]) {
      expect(Object.fromEntries(headers)).toMatchObject({
        "x-linked-size": String(size),
        "accept-ranges": "bytes",
        vary: expect.stringContaining("cookie"),
        "cache-control": "private, no-cache, no-transform",
      });
      expect([headers.get("set-cookie"), headers.get("location")]).toEqual([null, null]);
    }
    const etag = head.headers.get("etag");
    for (const [headers, status, range, part] of [
      [{ range: "bytes=2-5", "if-range": etag }, 206, `bytes 2-5/${size}`, bytes.subarray(2, 6)],
      [{ range: "bytes=-8" }, 206, `bytes ${size - 8}-${size - 1}/${size}`, bytes.subarray(-8)],
      [{ range: `bytes=${size}-` }, 416, `bytes */${size}`, Buffer.alloc(0)],
      [{ range: "bytes=2-5", "if-range": '"older"' }, 200, null, bytes],
      [{ "if-none-match": etag }, 304, null, Buffer.alloc(0)],
    ]) {
      const answer = await ask(path, { headers });
      expect([
        answer.status,
        answer.headers.get("content-range"),
        (await bytesOf(answer)).equals(part),
      ]).toEqual([status, range, true]);
    }
  }
  const sent = downloads(hub).map(
    ({ headers }) =>
      `${headers.host === new URL(hub.url).host} ${Object.keys(headers).filter((name) => /authorization|cookie/.test(name))}`,
  );
  expect(new Set(sent)).toEqual(new Set(["true authorization", "false "]));
});

test("odd names and refs reach allow and the Hub as they are, and no spelling leaves the repo", async ({
  site: { app, ask },
  hub,
  repo,
}) => {
  const names = [
    "a b+c&d=e;f.txt",
    "what?#100%.txt",
    "a%20b%2Fc.txt",
    "日本語/é 🦙.txt",
    "[1] (2)'.txt",
    "..x..",
  ];
  repo.refs = new Map([["refs/pr/1", new Map(names.map((name) => [name, Buffer.from(name)]))]]);
  for (const name of names) {
    for (const path of [
      `refs%2Fpr%2F1/${encodeURIComponent(name)}`,
      `refs/pr/1/${name.split("/").map(encodeURIComponent).join("/")}`,
    ]) {
      expect(await (await ask(`/api/open/x/${REPO}/resolve/${path}`)).text()).toBe(name);
      const judged = {
        type: "dataset",
        repo: "example-labs/clips",
        revision: "refs/pr/1",
        path: name,
        user: "admin-alpaca",
      };
      await expect.poll(() => app.logged("judged").at(-1)).toMatchObject(judged);
    }
  }

  hub.state.requests.length = 0;
  const up = (step) => `${step.repeat(5)}api/whoami-v2`;
  for (const path of [
    ...["..%2F", "%2e%2e%2f", "..%5C", "%252e%252e%252f", "%2e%2e/", "../"].flatMap((step) => [
      `resolve/main/${up(step)}`,
      `resolve/${up(step)}`,
    ]),
    "resolve/main/x%2F..%2Fsecret/key.txt",
    "resolve/main/secret%2Fkey.txt",
    "resolve/main/%2Fsecret/key.txt",
    "raw/main/notes.txt",
  ]) {
    // Unlike fetch, this sends the path as it is written.
    const request = get(app.url, {
      path: `/api/open/x/${REPO}/${path}`,
      headers: { cookie: ask.visitor.cookies(app.url) },
    });
    const [response] = await once(request, "response");
    expect([400, 403, 404], path).toContain(response.resume().statusCode);
  }
  expect(hub.seen()).toEqual([]);
});

test("a renamed repo is judged again, and a redirect that loops or is not https is not followed", async ({
  site: { ask },
  hub,
  repo,
}) => {
  Object.assign(repo, { formerId: repo.id, id: "example-labs/films" });
  expect(await (await ask("notes.txt")).text()).toBe(TEXT);
  repo.id = "admin-alpaca/films";
  expect(await failureOf(await ask("notes.txt"))).toBe("403 not_allowed");
  for (const location of ["notes.txt", "data:text/plain,x"]) {
    hub.state.faults = [{ status: 302, headers: { location } }];
    expect(await failureOf(await ask("notes.txt"))).toBe("502 bad_response");
  }
});

test("each failure has a status and a reason", async ({ site: { app, ask, visit }, hub, repo }) => {
  const [nobody, unscoped] = [await visit(), await visit("writer", "")];
  const open = `/api/open/x/${REPO}/resolve/main/notes.txt`;
  const failures = (...answers) => Promise.all(answers.map(async (answer) => failureOf(await answer)));
  expect(
    await failures(
      nobody("notes.txt"),
      ask("/api/hub/admin-alpaca/tide-model-2/resolve/main/README.md"),
      ask("a%5Cb"),
    ),
  ).toEqual(["401 signed_out", "403 not_allowed", "400 bad_path"]);
  expect(downloads(hub)).toEqual([]);
  expect(
    await failures(
      ask("none"),
      ask("../v9/notes.txt"),
      ask("/api/hub/example-labs/none/resolve/main/x"),
      nobody(open),
    ),
  ).toEqual([...Array(3).fill("404 not_found"), "401 signed_out"]);
  expect(await (await unscoped("notes.txt")).json()).toMatchObject({
    error: "missing_scope",
    scopes: ["read-repos"],
  });

  repo.private = false;
  expect([
    (await nobody(open)).status,
    (await unscoped("notes.txt")).status,
    await failureOf(await unscoped("none")),
  ]).toEqual([200, 200, "404 not_found"]);
  repo.gatedTo = ["writer-wombat"];
  expect(await failures(ask("notes.txt"), nobody(open))).toEqual(["403 gated", "401 signed_out"]);
  expect(await (await unscoped("notes.txt")).json()).toMatchObject({
    error: "missing_scope",
    scopes: ["gated-repos"],
  });

  const on = `/${REPO}/resolve/main/notes.txt`;
  for (const [fault, failure] of [
    [{ status: 403 }, "403 forbidden"],
    [{ status: 401 }, "403 forbidden"],
    [{ status: 418 }, "502 bad_response"],
    [{ status: 500 }, "503 hub_unreachable"],
    [{ drop: true }, "503 hub_unreachable"],
    [{ status: 429, headers: { ratelimit: '"resolvers";r=0;t=40' } }, "429 rate_limited"],
  ]) {
    hub.state.faults = [{ on, ...fault }];
    const answer = await ask("notes.txt");
    expect([
      answer.headers.get("cache-control"),
      answer.headers.get("retry-after"),
      await failureOf(answer),
    ]).toEqual(["private, no-store", fault.headers ? "40" : null, failure]);
  }

  repo.gatedTo = undefined;
  await ask("data/train.parquet", { method: "HEAD" });
  hub.state.faults = [{ on: downloads(hub).at(-1).path, status: 403, times: 1 }];
  expect(await failureOf(await ask("data/train.parquet"))).toBe("502 bad_response");
  await app.advance(9 * 3600);
  const refreshed = await ask("data/train.parquet");
  ask.visitor.receive(refreshed);
  expect([(await bytesOf(refreshed)).length, refreshed.headers.getSetCookie().length]).toEqual([
    LARGE.length,
    1,
  ]);
  await hub.revoke("admin");
  expect(await failureOf(await ask("data/train.parquet"))).toBe("401 session_ended");
});

test("a slow file streams and is not cut short, and a browser that leaves ends the call to the Hub", async ({
  site: { ask },
  hub,
}) => {
  const paused = [];
  const rest = gate();
  hub.state.downloadPause = (response) => {
    paused.push(once(response, "close"));
    return rest.opened;
  };
  const [slow, left] = [await ask("data/train.parquet"), await ask("data/train.parquet")];
  await left.body.cancel();
  await paused[1];

  // This browser leaves before the Hub has begun to answer.
  const [early, held] = [new AbortController(), gate()];
  hub.state.faults.push({ before: held.opened, times: 1 });
  const asked = ask("notes.txt", { signal: early.signal }).catch(() => {});
  await expect.poll(() => hub.state.faults[0].times).toBe(0);
  early.abort();
  await asked;

  // Longer than hubFetch would wait by default.
  await new Promise((resolve) => setTimeout(resolve, 5500));
  held.open();
  rest.open();
  expect((await bytesOf(slow)).equals(LARGE)).toBe(true);
  expect((await ask("none")).status).toBe(404);
  expect(downloads(hub).filter(({ path }) => path.includes("notes"))).toHaveLength(1);
});
