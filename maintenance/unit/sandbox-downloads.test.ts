import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { hub } from "./vault-setup";

const folder = mkdtempSync(join(tmpdir(), "repo-"));
afterAll(() => rmSync(folder, { recursive: true }));
mkdirSync(join(folder, "a b"));
writeFileSync(join(folder, "a b/é.mp4"), Buffer.alloc(100_000, 1));
writeFileSync(join(folder, "page.html"), "<p>");
writeFileSync(join(folder, ".env"), "SECRET=1");
symlinkSync(folder, join(folder, "loop"));

test("a folder becomes a private repo, without its hidden files and links", () => {
  const repo = hub.addRepo("datasets/example-labs/clips", folder);
  expect([repo.type, repo.private, [...repo.files.keys()].sort()]).toEqual([
    "dataset",
    true,
    ["a b/é.mp4", "page.html"],
  ]);
  expect(() => hub.addRepo("clips", folder)).toThrow("Use OWNER/NAME");
  expect(() => hub.addRepo("acme/clips", folder)).toThrow('no user or org "acme"');
  expect(() => hub.addRepo("example-labs/clips", join(folder, "page.html"))).toThrow("is not a folder");
});

test("a file has its type, and a large one is on another origin that refuses a token or a wrong signature", async () => {
  hub.addRepo("example-labs/clips", folder).private = false;
  const base = `${hub.url}/example-labs/clips/resolve/main`;
  const [page, video] = [await fetch(`${base}/page.html`), await fetch(`${base}/a b/é.mp4`)];
  expect(
    [page, video].map(({ url, headers }) => [url.startsWith(hub.url), headers.get("content-type")]),
  ).toEqual([
    [true, "text/html; charset=utf-8"],
    [false, "video/mp4"],
  ]);
  const refused = [
    await fetch(video.url, { headers: { authorization: "Bearer x" } }),
    await fetch(`${video.url}0`),
  ];
  expect(refused.map(({ status }) => status)).toEqual([400, 403]);
});
