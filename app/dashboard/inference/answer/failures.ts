import { InferenceClientProviderApiError } from "@huggingface/inference";
import { isHubError } from "@/lib/huggingface";
import { checkProfile, orRefuse } from "@/lib/session";

export function problem(status: number, message: string): Response {
  return Response.json({ message }, { status });
}

/** Our own words for what the router refused. Its error is never passed on: it holds the token. */
export async function explainFailure(error: unknown): Promise<Response> {
  if (isHubError(error) && error.code === "rate_limited") {
    return problem(429, `The Hub is limiting requests. Try again in ${error.retryAfter ?? "a few"} seconds.`);
  }
  if (!(error instanceof InferenceClientProviderApiError)) {
    return problem(503, "The Hub is unreachable. Try again in a moment.");
  }
  const { status, body } = error.httpResponse;
  // Only userinfo can tell whether the sign-in is over.
  if (status === 401) await orRefuse(await checkProfile({ fresh: true }));
  if (status === 402) {
    return problem(402, "This account is out of inference credit. Add some on the Hub, or switch account.");
  }
  if (status === 401 || status === 403) {
    return problem(403, "This account has no permission to run inference. Ask its admin, or switch account.");
  }
  if (status === 404 || (status === 400 && /model/i.test(JSON.stringify(body)))) {
    return problem(404, "No provider serves that model. Check its name, or choose another.");
  }
  return problem(502, "The provider refused this request. Try another prompt or model.");
}
