import { Visitor } from "../../e2e/support/visitor";
import { expect } from "./fixtures";

/** Checks the route of docs/repo-files.md in an app with the package. Versions of Next.js differ in how they decode a path. */
export async function expectFilesServed(hub, { url }) {
  const repo = hub.state.sampleRepos.find(({ id }) => id === "example-labs/haiku-corpus-1");
  const name = "a b%20é+.mp4";
  repo.refs = new Map([["refs/pr/1", new Map([[name, Buffer.alloc(200_000)]])]]);
  const file = `${url}/api/hub/datasets/${repo.id}/resolve/refs%2Fpr%2F1/${encodeURIComponent(name)}`;
  const visitor = new Visitor();
  expect((await visitor.send(file)).status).toBe(401);
  await visitor.signIn(url, "writer", {}, "/api/auth");
  const answer = await visitor.send(file);
  expect([answer.headers.get("x-linked-size"), (await answer.blob()).size]).toEqual(["200000", 200_000]);
}
