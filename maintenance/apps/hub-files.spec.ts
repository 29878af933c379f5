// hubFiles in the starter, with the route from docs/repo-files.md.
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { get } from "node:http";
import { button, gate, passHub, signIn, submit } from "../../e2e/support/steps";
import { Visitor } from "../../e2e/support/visitor";
import { LABS } from "../../sandbox/accounts";
import { newFolder, writeFiles } from "../support/folders";
import { test as base, expect } from "./options-app";

const REPO = "datasets/example-labs/clips";
const LARGE = randomBytes(300_000);
const TEXT = "Some text that compresses well. ".repeat(200);

const test = base.extend({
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
const bytesOf = async (response) => Buffer.from(await response.arrayBuffer());
const failureOf = async (response) => `${response.status} ${(await response.json()).error}`;
const downloads = (hub) => hub.seen().filter(({ path }) => /resolve|storage/.test(path));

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

/** Half an hour of silence, which a media element seeks in as it does in a video. */
function longRecording() {
  const wav = Buffer.alloc(44 + 44_100 * 1800, 128);
  wav.write("RIFF____WAVEfmt \x10\0\0\0\x01\0\x01\0________\x01\0\x08\0data", "latin1");
  for (const [at, value] of [
    [4, wav.length - 8],
    [24, 44_100],
    [28, 44_100],
    [40, wav.length - 44],
  ])
    wav.writeUInt32LE(value, at);
  return wav;
}

test("in a browser, media seeks and an SVG shows, but no file runs script", async ({
  page,
  start,
  hub,
  repo,
}) => {
  const script = 'localStorage.ran = "yes"';
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7"><script>${script}</script></svg>`;
  const xhtml = `<html xmlns="http://www.w3.org/1999/xhtml"><script>${script}</script></html>`;
  const files = {
    "a.html": `<script>${script}</script>`,
    "a.svg": svg,
    "a.xhtml": xhtml,
    "a.xml": xhtml,
    "a.js": script,
    a: xhtml,
  };
  for (const [name, content] of Object.entries({ ...files, "long.wav": longRecording() }))
    repo.files.set(name, Buffer.from(content));
  const app = await start();
  await signIn(page, `${app.url}/clips`);
  await submit(page, button(page, "Grant access"));
  await passHub(page, "admin", ["Example Labs"]);
  const folder = `${app.url}/api/hub/${REPO}/resolve/main/`;

  const seen = await page.evaluate(async (folder) => {
    const until = (element, event) =>
      new Promise((resolve) =>
        [event, "error"].map((name) => element.addEventListener(name, () => resolve(name))),
      );
    const add = (tag, name) =>
      document.body.appendChild(Object.assign(document.createElement(tag), { src: folder + name }));
    const video = add("video", "long.wav");
    await until(video, "loadedmetadata");
    video.currentTime = 1700;
    await until(video, "seeked");
    const image = add("img", "a.svg");
    await image.decode();
    return [video.currentTime, image.naturalWidth, await until(add("script", "a.js"), "load")];
  }, folder);
  expect(seen).toEqual([1700, 7, "error"]);
  expect(downloads(hub).some(({ headers }) => /^bytes=7\d{7}-/.test(headers.range))).toBe(true);

  const shown = {};
  for (const name of Object.keys(files)) {
    shown[name] = await page.goto(folder + name).then(
      (response) => response.headers()["content-type"],
      ({ message }) => message.match(/Download is starting/)[0],
    );
  }
  expect(shown).toMatchObject({
    "a.html": "text/plain; charset=utf-8",
    "a.svg": "Download is starting",
    "a.xhtml": "Download is starting",
  });
  await page.goto(app.url);
  expect(await page.evaluate(() => localStorage.ran)).toBeUndefined();
});
