import { once } from "node:events";
import { createServer } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { streamAnswer } from "@/app/dashboard/inference/answer/stream";
import { SIGNALS } from "@/app/dashboard/inference/protocol";

const STREAM = { "content-type": "text/event-stream" };
const HELLO = 'data: {"choices":[{"delta":{"content":"Hello"}}]}\n\n';

const ends = (reason) => `data: {"choices":[{"finish_reason":"${reason}"}]}\n\n`;

async function partsOf(answer, maxSilenceMs) {
  const provider = createServer((_, response) => answer(response));
  await once(provider.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => provider.close().closeAllConnections());
  const ask = {
    accessToken: "hf_example",
    hubUrl: `http://127.0.0.1:${provider.address().port}`,
    model: "example/model",
    prompt: "Hi",
    signal: new AbortController().signal,
  };
  const parts = [];
  for await (const part of streamAnswer(ask, maxSilenceMs)) parts.push(part);
  return parts;
}

test.each([
  ["before its headers", () => {}, []],
  ["before its first chunk", (response) => response.writeHead(200, STREAM).flushHeaders(), []],
  ["in mid-answer", (response) => response.writeHead(200, STREAM).write(HELLO), ["Hello"]],
])("a provider that goes silent %s ends the answer, and says so", async (_, answer, before) => {
  expect(await partsOf(answer, 1500)).toEqual([...before, SIGNALS.silent]);
});

test.each([
  [ends("stop"), []],
  [`${ends("eos_token")}data: {"usage":{}}\n\ndata: [DONE]\n\n`, []],
  [`${ends("stop")}data: {\n\n`, []],
  [ends("length"), [SIGNALS.limitReached]],
  [ends("content_filter"), [SIGNALS.filtered]],
  [ends("error"), [SIGNALS.failed]],
  [ends("abort"), [SIGNALS.failed]],
  ['data: {"error":{"message":"overloaded"}}\n\n', [SIGNALS.failed]],
  ['data: {"object":"error","message":"overloaded"}\n\ndata: [DONE]\n\n', [SIGNALS.failed]],
  ['event: error\ndata: {"message":"overloaded"}\n\n', [SIGNALS.failed]],
  ['{"error":"overloaded"}', [SIGNALS.failed]],
  ["data: {\n\n", [SIGNALS.failed]],
  ["", [SIGNALS.failed]],
])("an answer whose stream ends in %j keeps its text, and has the signals %j", async (rest, signals) => {
  const answer = (response) => response.writeHead(200, STREAM).end(HELLO + rest);
  expect((await partsOf(answer)).join("")).toBe(["Hello", ...signals].join(""));
});
