import fc from "fast-check";
import { expect, test } from "vitest";
import { filePath, parseFilePath } from "@/lib/auth/files/path";

const parse = (path) => parseFilePath(path.split("/").map(decodeURIComponent));

test.each([
  ["a/b/resolve/main/x/y.txt", { type: "model", repo: "a/b", revision: "main", path: "x/y.txt" }],
  [
    "datasets/a/b.c/resolve/refs%2Fpr%2F1/x%2Fy",
    { type: "dataset", repo: "a/b.c", revision: "refs/pr/1", path: "x/y" },
  ],
  [
    "spaces/a/b/resolve/refs/convert/parquet/.x..",
    { type: "space", repo: "a/b", revision: "refs/convert/parquet", path: ".x.." },
  ],
  [
    "a/b/resolve/v1/http%253A%252F%252Fx",
    { type: "model", repo: "a/b", revision: "v1", path: "http%3A%2F%2Fx" },
  ],
])("%s names a file", (path, file) => expect(parse(path)).toEqual(file));

test.each([
  ..."a/b/raw/main/x a/b/resolve/main a/b/resolve/main/x/ a/b/resolve//x a/resolve/main/x a/b/resolve/refs/pr/1".split(
    " ",
  ),
  ..."api/models/resolve/main/x API/models/resolve/main/x Datasets/a/resolve/main/x datasets/a/resolve/resolve/main/x".split(
    " ",
  ),
  ..."../b/resolve/main/x a/../resolve/main/x a%2Fc/b/resolve/main/x a/b%3F/resolve/main/x a/b%0A/resolve/main/x".split(
    " ",
  ),
  ..."a/b/resolve/../x a/b/resolve/..%2F../x a/b/resolve/main/..%2Fx a/b/resolve/main/%252e%252E%252fx".split(
    " ",
  ),
  ..."a/b/resolve/main/..%5Cx a/b/resolve/main/.%09./x a/b/resolve/main/x%00 a/b/resolve/main/./x".split(" "),
  `a/b/resolve/main/${"x".repeat(2001)}`,
])("%s is refused", (path) => expect(parse(path)).toBeUndefined());

test("whatever passes is sent as it was judged, and stays in its repo however often it is decoded", () => {
  const piece = fc.constantFrom(
    ..."a . .. / \\ % %2e %2F %25 %5c ? # ; é refs resolve \t \ud800".split(" "),
    " ",
  );
  const segment = fc.array(piece, { minLength: 1, maxLength: 4 }).map((pieces) => pieces.join(""));
  let passed = 0;
  const staysInside = (rest) => {
    const file = parseFilePath(["datasets", "a", "b", "resolve", ...rest]);
    if (!file) return;
    passed++;
    const sent = new URL(filePath(file), "https://hub.example");
    expect(sent.search + sent.hash).toBe("");
    if (file.revision !== "refs") expect(parse(sent.pathname.slice(1))).toEqual(file);
    let path = sent.pathname;
    for (let times = 0; times < 4; times++) {
      path = unescape(path);
      expect(path.split(/[/\\]/)).not.toContain("..");
    }
  };
  fc.assert(fc.property(fc.array(segment, { minLength: 2, maxLength: 4 }), staysInside), {
    seed: 1,
    numRuns: 5000,
  });
  expect(passed).toBeGreaterThan(300);
});
