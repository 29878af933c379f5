import { expect, test } from "vitest";
import { withoutFeatures } from "@/scripts/remove/marks";

const mark = (words) => `feature: ${words}`;

test("a feature's lines and blocks go in every kind of comment, and other features' stay", () => {
  const text = [
    `one // ${mark("demo")}`,
    `two // ${mark("demo-two")}`,
    `| three <!-- ${mark("demo")} --> |`,
    `{/* ${mark("demo start")} */}`,
    `four # ${mark("other start")}`,
    `{/* ${mark("demo end")} */}\r`,
    `a sentence about a ${mark("demo")}`,
  ];
  expect(withoutFeatures(text.join("\n"), ["demo"])).toBe([text[1], text[6]].join("\n"));
});

test.each([
  ["start", "starts and never ends"],
  ["end", "ends that never started"],
])("a block with only its %s is an error", (edge, message) => {
  expect(() => withoutFeatures(`// ${mark(`demo ${edge}`)}\nrest`, ["demo"])).toThrow(message);
});
