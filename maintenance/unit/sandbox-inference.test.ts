import { hash } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, expect, test } from "vitest";
import { Visitor } from "@/e2e/support/visitor";
import { startSandbox } from "@/sandbox";
import { APPS } from "@/sandbox/apps";

const hub = await startSandbox();
afterAll(() => hub.stop());

const PLAIN = "meta-llama/Llama-3.1-8B-Instruct";
const REASONING = "openai/gpt-oss-120b";

async function signIn(scope) {
  const code_verifier = "v".repeat(43);
  const client = {
    client_id: APPS.public.AUTH_HUGGINGFACE_ID,
    redirect_uri: "http://localhost:5/oauth/callback/huggingface",
  };
  const challenge = {
    code_challenge_method: "S256",
    code_challenge: hash("sha256", code_verifier, "base64url"),
  };
  const query = new URLSearchParams({ ...client, ...challenge, response_type: "code", scope });
  const visitor = new Visitor();
  let response = await visitor.open(`${hub.url}/oauth/authorize?${query}`);
  for (const form of [{ account: "admin" }, {}])
    response = await visitor.open(response.url, form, "/callback");
  const code = new URL(response.headers.get("location")).searchParams.get("code");
  const body = new URLSearchParams({ ...client, grant_type: "authorization_code", code, code_verifier });
  return `Bearer ${(await (await fetch(`${hub.url}/oauth/token`, { method: "POST", body })).json()).access_token}`;
}

const authorization = await signIn("openid inference-api");
const ask = (model, content, max_tokens, headers) =>
  fetch(`${hub.url}/v1/chat/completions`, {
    method: "POST",
    headers: { authorization, ...headers },
    body: JSON.stringify({ model, messages: [{ role: "user", content }], max_tokens, stream: true }),
  });

async function read(response) {
  const chunks = [...(await response.text()).matchAll(/^data: (\{.*)$/gm)].map(([, json]) =>
    JSON.parse(json),
  );
  const deltas = chunks.map((chunk) => chunk.choices?.[0]?.delta ?? {});
  const joined = (kind) => deltas.map((delta) => delta[kind] ?? "").join("");
  return {
    chunks,
    order: [...new Set(deltas.flatMap(Object.keys))],
    reasoning: joined("reasoning"),
    content: joined("content"),
    finish: chunks.at(-2).choices[0].finish_reason,
  };
}

test("the reasoning model thinks before it answers", async () => {
  const { chunks, ...answer } = await read(await ask(REASONING, "Hello"));
  expect(answer).toEqual({
    order: ["reasoning", "content"],
    reasoning: "The user wrote: Hello",
    content: expect.stringMatching(/^This reply.*Hello$/),
    finish: "stop",
  });
  expect(chunks.filter(({ choices }) => !choices)).toEqual([]);
});

test("one model's stream has incomplete chunks, and every stream has comment lines", async () => {
  const response = await ask("sandbox/odd-chunks", "Hello", 2);
  expect(await response.clone().text()).toMatch(/^: waiting/);
  const { chunks } = await read(response);
  expect(chunks.filter(({ choices }) => !choices)).toHaveLength(1);
  expect(chunks.filter(({ choices }) => choices?.[0] && !choices[0].delta)).toHaveLength(1);
});

test.each([
  [`${PLAIN}:fastest`, 200],
  [`${PLAIN}:cheapest`, 200],
  [`${PLAIN}:hf-inference`, 200],
  [`${PLAIN}:`, 400],
  ["unknown/model:fastest", 400],
])("the model %s is answered with %i", async (model, status) => {
  expect((await ask(model, "Hello", 1)).status).toBe(status);
});

test("without `stream` the answer is whole, and content may be a list of parts", async () => {
  const content = [
    { type: "text", text: "What is" },
    { type: "image_url", image_url: { url: "data:," } },
    { type: "text", text: "this?" },
  ];
  const body = JSON.stringify({ model: PLAIN, messages: [{ role: "user", content }] });
  const response = await fetch(`${hub.url}/v1/chat/completions`, {
    method: "POST",
    headers: { authorization },
    body,
  });
  expect((await response.json()).choices).toEqual([
    {
      index: 0,
      finish_reason: "stop",
      message: { role: "assistant", content: expect.stringMatching(/What is this\?$/) },
    },
  ]);
});

test.each([
  [PLAIN, 1, 2, "This reply"],
  [REASONING, 1, 6, "This reply"],
  [REASONING, 1025, 1024, ""],
])("%s with a prompt of %i words is cut at %i tokens", async (model, words, maxTokens, content) => {
  expect(await read(await ask(model, "word ".repeat(words), maxTokens))).toMatchObject({
    content,
    finish: "length",
  });
});

test("a pause holds the stream after its first content chunk", async () => {
  let resume = () => {};
  hub.state.inferencePause = new Promise((resolve) => {
    resume = resolve;
  });
  const reader = (await ask(PLAIN, "Hello", 2)).body.pipeThrough(new TextDecoderStream()).getReader();
  expect((await reader.read()).value).toContain('"This"');
  const next = reader.read();
  expect(await Promise.race([next, sleep(200, "held")])).toBe("held");
  resume();
  expect((await next).value).toContain('" reply"');
});

test("a token needs the scope, and a grant for the org that it bills", async () => {
  expect((await ask(PLAIN, "Hello", 1, { authorization: await signIn("openid") })).status).toBe(403);
  expect((await ask(PLAIN, "Hello", 1, { "x-hf-bill-to": "example-labs" })).status).toBe(403);
});
