import { chatCompletionStream } from "@huggingface/inference";
import { getConfig } from "@/lib/config";
import { HUB_URL, hubFetch } from "@/lib/huggingface/http";
import { checkProfile, guarded, orRefuse, requireScopes } from "@/lib/session";
import { billingObstacle } from "../billing";
import { explainFailure, problem } from "./failures";
import { readQuestion } from "./question";

export const POST = guarded(async (request) => {
  const { accessToken } = await requireScopes("inference-api");
  const question = await readQuestion(request);
  if (typeof question === "string") return problem(400, question);

  // The page sends the payer that it showed, so a switch in another tab cannot move the bill.
  const { profile } = await orRefuse(await checkProfile());
  const payer = profile.orgs.find(({ id }) => id === question.billTo);
  if (question.billTo && (!payer || billingObstacle(payer))) {
    return problem(403, "That organization can no longer be billed. Reload the page.");
  }

  const { issuer } = getConfig();
  const chunks = chatCompletionStream(
    {
      accessToken,
      model: question.model,
      messages: [{ role: "user", content: question.prompt }],
      max_tokens: 1024,
      // Another Hub's token must not go to the public router.
      endpointUrl: issuer === HUB_URL ? undefined : issuer,
    },
    {
      billTo: payer?.handle,
      signal: request.signal,
      retry_on_error: false,
      fetch: (url, init) => hubFetch(url, { ...init, timeoutMs: 60_000 }),
    },
  );

  // A refusal comes before the first chunk, while the status can still say so.
  const first = await chunks.next().catch(explainFailure);
  if (first instanceof Response) return first;
  let waiting: typeof first | undefined = first;

  const answer = new ReadableStream<string>({
    async pull(stream) {
      // The library's errors carry the request, token and all, and Next.js logs what a stream throws.
      const part = waiting ?? (await chunks.next().catch(() => undefined));
      waiting = undefined;
      if (!part) stream.error(new Error("The model's answer was cut off."));
      else if (part.done) stream.close();
      else stream.enqueue(part.value.choices[0]?.delta.content ?? "");
    },
  });
  return new Response(answer.pipeThrough(new TextEncoderStream()), {
    headers: {
      "content-type": "text/plain; charset=utf-8",
      "cache-control": "private, no-store",
      "x-accel-buffering": "no",
    },
  });
});
