import fc from "fast-check";
import { expect, test } from "vitest";
import { describeScope, hasScope, KNOWN_SCOPES, scopeProblem, splitScopes } from "@/lib/huggingface/scopes";

test("all 18 scopes are described, each differently", () => {
  expect(new Set(KNOWN_SCOPES.map(describeScope)).size).toBe(18);
  expect(describeScope("constructor")).toContain('"constructor"');
});

test("exactly these scopes include others", () => {
  const pairs = KNOWN_SCOPES.flatMap((held) =>
    KNOWN_SCOPES.filter((scope) => scope !== held && hasScope([held], scope)).map(
      (scope) => `${held}>${scope}`,
    ),
  );
  expect(pairs).toEqual([
    "write-repos>read-repos",
    "manage-repos>read-repos",
    "manage-repos>write-repos",
    "write-collections>read-collections",
    "write-endpoints>read-endpoints",
  ]);
});

test.each([
  ["read-repo", "read-repos"],
  ["read_repos", "read-repos"],
  ["emial", "email"],
  ["open-id", "openid"],
  ["job", "jobs"],
  ["inference", "inference-api"],
  ["wirte-repo", "write-repos"],
])("%s is taken for %s", (typed, meant) => {
  expect(scopeProblem(typed)).toContain(`Did you mean "${meant}"?`);
});

test.each(["read-mcp", "read-jobs", "write-billing", "logs"])("%s stays usable", (scope) => {
  expect(scopeProblem(scope)).toBeUndefined();
});

test("a pasted secret is refused without being quoted", () => {
  expect(scopeProblem(`hf_${"a".repeat(34)}`)).toBe("One entry is not a scope name.");
});

test("any separators and case give the same list", () => {
  const separator = fc.constantFrom(" ", ",", ", ", "\t", "\r\n", " ; ", '","');
  fc.assert(
    fc.property(fc.shuffledSubarray(KNOWN_SCOPES), separator, fc.boolean(), (scopes, between, upper) => {
      const list = ` ${[...scopes, ...scopes].join(between)}${between}`;
      expect(splitScopes(upper ? list.toUpperCase() : list)).toEqual(scopes);
    }),
    { seed: 1 },
  );
});
