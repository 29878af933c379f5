import { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import type { Context } from "koa";
import { z } from "zod";
import { parseJson } from "./body";
import { ApiError, type Hub, requireCaller, roleUnder } from "./callers";
import type { State } from "./state";

const REASONING_MODEL = "openai/gpt-oss-120b";
const MODELS = ["meta-llama/Llama-3.1-8B-Instruct", REASONING_MODEL];
/** How many words of each kind come at a visible pace. The rest come at once, so a long reply ends soon. */
const PACED_WORDS = { reasoning: 20, content: 100 };

const ChatRequest = z.object({
  model: z.string(),
  messages: z.array(z.object({ content: z.string() })).min(1),
  max_tokens: z.int().positive().default(1024),
});

/** Stands in for the router's streaming `/v1/chat/completions`. One word counts as one token. */
export async function chatCompletion(hub: Hub, ctx: Context): Promise<void> {
  const caller = await requireCaller(hub, ctx);
  const billTo = ctx.get("x-hf-bill-to");
  if (!caller.scopes.includes("inference-api") || (billTo && !roleUnder(caller, billTo))) {
    throw new ApiError(403, "This token does not have sufficient permissions to call Inference Providers");
  }
  const { isPro, boughtCredit, memberships } = caller.account;
  const org = memberships.find(({ org }) => org.handle === billTo)?.org;
  if (!(org ? org.plan || org.canPay : isPro || boughtCredit))
    throw new ApiError(402, "You have no remaining credits.");
  const { model, messages, max_tokens } = parseJson(ChatRequest, await text(ctx.req));
  if (!MODELS.includes(model)) throw new ApiError(400, `The requested model '${model}' does not exist.`);

  const prompt = messages.at(-1)?.content;
  const reply = {
    reasoning: model === REASONING_MODEL ? `The user wrote: ${prompt}` : "",
    content: `This reply comes from the sandbox, not from a model. On the Hub it would be billed to ${billTo || caller.account.handle}. You wrote: ${prompt}`,
  };
  ctx.type = "text/event-stream";
  ctx.body = Readable.from(events(reply, max_tokens, hub.state));
}

async function* events(
  reply: { reasoning: string; content: string },
  maxTokens: number,
  state: State,
): AsyncGenerator<string> {
  const words = (["reasoning", "content"] as const).flatMap((kind) =>
    (reply[kind].match(/\s*\S+/g) ?? []).map((word, position) => ({ kind, word, position })),
  );
  for (const { kind, word, position } of words.slice(0, maxTokens)) {
    yield event({ choices: [{ index: 0, delta: { [kind]: word } }] });
    if (kind === "content" && position === 0) await state.inferencePause;
    if (position < PACED_WORDS[kind]) await sleep(25);
  }
  // Real providers send chunks that lack `delta` or `choices`.
  yield event({ choices: [{ index: 0 }] });
  yield event({ usage: { completion_tokens: Math.min(words.length, maxTokens) } });
  yield event({
    choices: [{ index: 0, delta: {}, finish_reason: words.length > maxTokens ? "length" : "stop" }],
  });
  yield "data: [DONE]\n\n";
}

function event(chunk: object): string {
  return `data: ${JSON.stringify(chunk)}\n\n`;
}
