import { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import type { Context } from "koa";
import { z } from "zod";
import { parseJson } from "./body";
import { ApiError, type Hub, requireCaller, roleUnder } from "./callers";
import type { State } from "./state";

const REASONING_MODEL = "openai/gpt-oss-120b";
/** Its stream has chunks that lack `delta` or `choices`, as those of some real providers do. */
const ODD_MODEL = "sandbox/odd-chunks";
const MODELS = ["meta-llama/Llama-3.1-8B-Instruct", REASONING_MODEL, ODD_MODEL];
/** A model's id may end in `:fastest`, `:cheapest` or the name of a provider. */
const CHOICE = /:[a-z][a-z\d-]*$/;
/** How many words of each kind come at a visible pace. The rest come at once, so a long reply ends soon. */
const PACED_WORDS = { reasoning: 20, content: 100 };

const Parts = z
  .array(z.object({ type: z.string(), text: z.string().optional() }))
  .transform((parts) => parts.flatMap((part) => part.text ?? []).join(" "));
const ChatRequest = z.object({
  model: z.string(),
  messages: z.array(z.object({ content: z.union([z.string(), Parts]).nullish() })).min(1),
  max_tokens: z.int().positive().default(1024),
  stream: z.boolean().default(false),
});

interface Answer {
  /** What every chunk repeats. */
  head: { id: string; created: number; model: string; system_fingerprint: string };
  words: { kind: "reasoning" | "content"; word: string; position: number }[];
  finish_reason: "stop" | "length";
  usage: Record<string, number>;
}

/** Stands in for the router's `/v1/chat/completions`. One word counts as one token. */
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
  const request = parseJson(ChatRequest, await text(ctx.req));
  const answer = answerTo(request, billTo || caller.account.handle);
  if (request.stream) ctx.type = "text/event-stream";
  ctx.body = request.stream ? Readable.from(events(answer, hub.state)) : whole(answer);
}

function answerTo(
  { model: asked, messages, max_tokens }: z.infer<typeof ChatRequest>,
  payer: string,
): Answer {
  const model = asked.replace(CHOICE, "");
  if (!MODELS.includes(model)) throw new ApiError(400, `The requested model '${asked}' does not exist.`);
  const prompt = messages.at(-1)?.content ?? "";
  const reply = {
    reasoning: model === REASONING_MODEL ? `The user wrote: ${prompt}` : "",
    content: `This reply comes from the sandbox, not from a model. On the Hub it would be billed to ${payer}. You wrote: ${prompt}`,
  };
  const all = (["reasoning", "content"] as const).flatMap((kind) =>
    (reply[kind].match(/\s*\S+/g) ?? []).map((word, position) => ({ kind, word, position })),
  );
  const words = all.slice(0, max_tokens);
  const prompt_tokens = prompt.split(/\s+/).length;
  return {
    head: {
      id: crypto.randomUUID(),
      created: Math.floor(Date.now() / 1000),
      model,
      system_fingerprint: "sandbox",
    },
    words,
    finish_reason: all.length > words.length ? "length" : "stop",
    usage: { prompt_tokens, completion_tokens: words.length, total_tokens: prompt_tokens + words.length },
  };
}

function whole({ head, words, finish_reason, usage }: Answer): object {
  const joined = (wanted: string): string =>
    words.map(({ kind, word }) => (kind === wanted ? word : "")).join("");
  const message = {
    role: "assistant",
    content: joined("content"),
    reasoning: joined("reasoning") || undefined,
  };
  return { ...head, object: "chat.completion", choices: [{ index: 0, message, finish_reason }], usage };
}

async function* events({ head, words, finish_reason, usage }: Answer, state: State): AsyncGenerator<string> {
  const event = (chunk: object): string =>
    `data: ${JSON.stringify({ ...head, object: "chat.completion.chunk", ...chunk })}\n\n`;
  // Nobody knows whether the router sends comments while it waits, so a client has to bear them.
  const comment = state.streamComments ? ": waiting for the provider\n\n" : "";
  for (const { kind, word, position } of words) {
    yield (position === 0 ? comment : "") + event({ choices: [{ index: 0, delta: { [kind]: word } }] });
    if (kind === "content" && position === 0) await state.inferencePause;
    if (position < PACED_WORDS[kind]) await sleep(25);
  }
  if (head.model === ODD_MODEL) yield event({ choices: [{ index: 0 }] }) + event({ usage });
  yield comment + event({ choices: [{ index: 0, delta: {}, finish_reason }] });
  yield event({ choices: [], usage });
  yield "data: [DONE]\n\n";
}
