// Helpers whose mistakes would make other tests pass, or fail for the wrong reason.
import { onTestFinished } from "vitest";
import { startApp } from "../../e2e/support/app";
import { startFront } from "../../e2e/support/front";
import { allowErrors } from "../../e2e/support/server-log";
import { writeFiles } from "../support/folders";
import { grep } from "../support/shell";
import { expect, test } from "./fixtures";

test("an app whose port is taken does not pass the other server off as itself", async () => {
  allowErrors(/Failed to start server|EADDRINUSE/);
  const other = await startFront({ gate: (_, response) => Boolean(response.writeHead(404).end()) });
  onTestFinished(other.stop);
  await expect(startApp({}, { port: Number(new URL(other.url).port) })).rejects.toThrow("EADDRINUSE");
});

test("a search that could not be made is not an empty result", ({ folder }) => {
  writeFiles(folder, { "notes.txt": "moss" });
  expect([grep("grep -l moss notes.txt", folder), grep("grep -l tide notes.txt", folder)]).toEqual([
    ["notes.txt"],
    [],
  ]);
  expect(() => grep("grep -l moss missing.txt", folder)).toThrow("No such file");
  expect(() => grep("git grep -l moss", folder)).toThrow("not a git repository");
});
