import { expect, test } from "vitest";
import { hubName } from "@/lib/input";

test.each([
  [" Example Labs ", "Example Labs"],
  ["@example-labs", "example-labs"],
  ["https://huggingface.co/example-labs/", "example-labs"],
  ["hf.co/datasets/example-labs/corpus/tree/main?a=b", "example-labs/corpus"],
  ["example-labs/model:provider", "example-labs/model:provider"],
])("%j names %s", (input, name) => {
  expect(hubName(input)).toBe(name);
});
