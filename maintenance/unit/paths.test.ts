import fc from "fast-check";
import { expect, test } from "vitest";
import { MAX_RETURN_PATH, pageUrl, safeReturnPath, withoutLocale } from "@/lib/auth/http/urls";
import { contextWith } from "./context";

const ORIGIN = "https://app.example";
const context = await contextWith(
  {},
  {
    basePath: "/oauth",
    locales: ["de"],
    pages: { signIn: "/signin", verifyRequest: "/sent", home: "/dashboard" },
  },
);

test.each([
  ["/a?b=c%26d#e", "/a?b=c%26d#e"],
  [`${ORIGIN}/a?b`, "/a?b"],
  ["/a?consent-cancelled=1&b=c", "/a?b=c"],
  [`/a?${"x".repeat(MAX_RETURN_PATH)}`, "/a"],
  ["/signin?callbackUrl=/signin", "/dashboard"],
  ["/signin/", "/dashboard"],
  ["/sent", "/dashboard"],
  ["/de/signin", "/dashboard"],
  ["/hr/signin", "/hr/signin"],
  ["/oauth/callback/huggingface", "/dashboard"],
  [`${ORIGIN}.elsewhere.example/`, "/dashboard"],
  [`blob:${ORIGIN}/a`, "/dashboard"],
  ["/a/..//elsewhere.example", "/dashboard"],
  [null, "/dashboard"],
])("%s leads to %s", (target, expected) => {
  expect(safeReturnPath(context, target)).toBe(expected);
});

test.each([
  ["/de/signin", ["en", "de"], "/signin"],
  ["/de", ["de"], "/"],
  ["/pt-BR/a/", ["/pt-BR/"], "/a/"],
  ["/deals/signin", ["de"], "/deals/signin"],
  ["/hr/signin", [], "/hr/signin"],
  ["/de/signin", undefined, "/signin"],
])("%s without the locales %j is %s", (path, locales, expected) => {
  expect(withoutLocale(path, locales)).toBe(expected);
});

test.each([
  ["/signin", "/de/a?b", "/de/signin"],
  ["/signin", `${ORIGIN}/de`, "/de/signin"],
  ["/signin", "/deals", "/signin"],
  ["/signin", "//de/a", "/signin"],
  ["/oauth/error", "/de/a", "/oauth/error"],
])("%s on the way to %s is %s", (page, callbackUrl, expected) => {
  expect(pageUrl(context.settings, page, { callbackUrl })).toBe(
    `${expected}?${new URLSearchParams({ callbackUrl })}`,
  );
});

test("withoutLocale can be given to map", () => {
  expect(["/de/a", "/fr/b"].map(withoutLocale)).toEqual(["/a", "/b"]);
});

test.each([["de"], [[""]], [["en, de"]], [[undefined]]])(
  "locales of %j are named as a mistake",
  async (locales) => {
    const { problems } = (await contextWith({}, { locales })).settings;
    expect(problems).toMatchObject([{ variable: "locales", blocks: "signin" }]);
  },
);

test("no input leads off the origin, or breaks a header", () => {
  const piece = fc.constantFrom(
    "/",
    "//",
    "\\",
    ".",
    "..",
    "\t",
    "\r\n",
    "@",
    ":",
    "https:",
    "%2f",
    "%2e",
    "elsewhere.example",
    ORIGIN,
    "?",
    "#",
    " ",
    "é",
  );
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 8 }), (pieces) => {
      const path = safeReturnPath(context, pieces.join(""));
      expect(new URL(path, ORIGIN).origin).toBe(ORIGIN);
      expect(path).toMatch(/^\/[!-~]*$/);
    }),
    { seed: 1, numRuns: 3000 },
  );
});
