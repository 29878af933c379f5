import { checkProfile, checkScopes, guarded } from "@/auth";
import { billingObstacle } from "../billing";
import { explainFailure, problem, refuse } from "./failures";
import { readQuestion } from "./question";
import { streamAnswer } from "./stream";

export const POST = guarded(async (request) => {
  const access = await checkScopes("inference-api");
  if (!access.ok) return refuse(access);
  const { accessToken, hubUrl } = access;
  const question = await readQuestion(request);
  if (typeof question === "string") return problem(400, question);

  // The page sends the payer that it showed, so a switch in another tab cannot move the bill.
  const check = await checkProfile();
  if (!check.ok) return refuse(check);
  const payer = check.profile.orgs.find(({ id }) => id === question.billTo);
  if (question.billTo && (!payer || billingObstacle(payer))) {
    return problem(403, "That organization can no longer be billed. Reload the page.");
  }

  const parts = streamAnswer({
    accessToken,
    hubUrl,
    ...question,
    billTo: payer?.handle,
    signal: request.signal,
  });
  // The router refuses before the first chunk, while our own status can still say so.
  const first = await parts.next().catch((error: unknown) => explainFailure(error, hubUrl, payer));
  if (first instanceof Response) return first;

  const answer = new ReadableStream<string>({
    start: (stream) => stream.enqueue(first.value ?? ""),
    async pull(stream) {
      const part = await parts.next();
      if (part.done) stream.close();
      else stream.enqueue(part.value);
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
