// The rare cases of hubFiles. apps/hub-files.spec.ts has the rest.
import { expect, onTestFinished, test, vi } from "vitest";
import { createAuth } from "@/lib/auth";
import { download } from "@/lib/auth/files/download";
import { serveFile } from "@/lib/auth/files/serve";
import { HuggingFace } from "@/lib/huggingface";

const FILE = { type: "model", repo: "a/b", revision: "main", path: "x" };
const ask = (fetch, headers) =>
  download(new Request("http://localhost", { headers }), FILE, {
    hubUrl: "http://127.0.0.1:1",
    isAllowed: async () => true,
    fetch,
  });

test("one range is passed on, and several ask for the whole file", async () => {
  const echo = async (_, { headers }) => new Response(headers.get("range"));
  const sent = async (range) => (await ask(echo, { range })).text();
  expect([await sent("bytes=0-1"), await sent("bytes=0-1, 5-6")]).toEqual(["bytes=0-1", ""]);
});

test("the Hub has 30 seconds to begin its answer, and no limit after that", async () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const signals = {};
  const silent = ask((_, { signal }) => {
    signals.silent = signal;
    return new Promise((_, reject) => signal.addEventListener("abort", () => reject(signal.reason)));
  }).catch((error) => error);
  await ask(async (_, { signal }) => {
    signals.streaming = signal;
    return new Response(new ReadableStream());
  });
  await vi.advanceTimersByTimeAsync(29_000);
  expect(signals.silent.aborted).toBe(false);
  await vi.advanceTimersByTimeAsync(1000);
  expect(signals.silent.aborted).toBe(true);
  expect(await silent).toMatchObject({ code: "timeout" });
  await vi.advanceTimersByTimeAsync(3_600_000);
  expect(signals.streaming.aborted).toBe(false);
});

test("a missing allow, and a route that is no catch-all, each get an error with the fix", async () => {
  const { hubFiles } = createAuth({ providers: [HuggingFace({ clientId: "id" })] });
  for (const options of [undefined, {}, { allow: true }])
    expect(() => hubFiles(options)).toThrow("needs `allow`");
  await expect(serveFile(new Request("http://localhost"), { path: "x" }, {})).rejects.toThrow(
    "app/api/hub/[...path]/route.ts",
  );
});
