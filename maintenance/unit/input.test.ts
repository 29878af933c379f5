import { expect, test } from "vitest";
import { hubName, search } from "@/lib/input";

test.each([
  [" Example Labs ", "Example Labs"],
  ["@example-labs", "example-labs"],
  ["https://huggingface.co/example-labs/", "example-labs"],
  ["hf.co/datasets/example-labs/corpus/tree/main?a=b", "example-labs/corpus"],
  ["example-labs/model:provider", "example-labs/model:provider"],
])("%j names %s", (input, name) => {
  expect(hubName(input)).toBe(name);
});

const ACCOUNTS = [
  { id: "1", name: "Lab Friends", handle: "friends" },
  { id: "2", name: "Láb", handle: "other" },
  { id: "3", name: "Straße in Łódź", handle: "lab" },
  { id: "4", name: "研究所" },
];

test.each([
  ["", "1234"],
  [" LAB ", "321"],
  ["@lab", "321"],
  ["la\u0301b fr", "1"],
  ["strasse in lodz", "3"],
  ["研究", "4"],
])("a search for %j finds %s", (query, ids) => {
  expect(search(ACCOUNTS, query).map(({ id }) => id)).toEqual([...ids]);
});
