import { InferenceClientProviderApiError } from "@huggingface/inference";
import { checkProfile } from "@/auth";
import { type Denial, explainDenial, orRefuse, outageIn } from "@/lib/auth";
import { isHubError, type Org } from "@/lib/huggingface";

export function problem(status: number, message: string, link?: { label: string; href: string }): Response {
  return Response.json({ message, link }, { status });
}

/** Returns the answer to a check that failed. The form has its own words for all but an outage. */
export async function refuse(denial: Denial): Promise<Response> {
  if (!outageIn(denial)) return orRefuse<never>(denial);
  const { title, next } = explainDenial(denial);
  return Response.json({ error: denial.reason, message: `${title}. ${next}` }, { status: 503 });
}

function noCredit(hubUrl: string, payer?: Org): Response {
  if (payer) {
    const message = `${payer.name} is out of inference credit. Ask its admin to add some in its billing settings on the Hub, or switch account.`;
    return problem(402, message);
  }
  const message =
    "Your account is out of inference credit, and a free account has none to begin with. Buy credits or subscribe to PRO on the Hub, or switch to an organization that pays. Then send the prompt again.";
  return problem(402, message, {
    label: "Open your billing settings on the Hub",
    href: `${hubUrl}/settings/billing`,
  });
}

/** Our own words for what the router refused. Its error is never passed on: it holds the token. */
export async function explainFailure(error: unknown, hubUrl: string, payer?: Org): Promise<Response> {
  if (isHubError(error) && error.code === "rate_limited") {
    return problem(
      429,
      `That model is limiting requests. Try again in ${error.retryAfter ?? "a few"} seconds, or choose another.`,
    );
  }
  if (isHubError(error) && !error.status)
    return problem(503, "The Hub is unreachable. Try again in a moment.");
  if (!(error instanceof InferenceClientProviderApiError)) {
    return problem(502, "The model's provider failed or did not answer. Try again, or choose another model.");
  }
  const { status, body } = error.httpResponse;
  // A 401 from the router may be a provider's. Only userinfo can tell whether the sign-in is over.
  const check = status === 401 && (await checkProfile({ fresh: true }));
  if (check && !check.ok) return refuse(check);
  if (status === 402) return noCredit(hubUrl, payer);
  if (status === 401 || status === 403) {
    return problem(403, "This account has no permission to run inference. Ask its admin, or switch account.");
  }
  const reason = JSON.stringify(body) ?? "";
  if (status === 413 || /context.(length|window)|too long|max_(new_)?tokens/i.test(reason)) {
    return problem(400, "The prompt is too long for that model. Shorten it, or choose another model.");
  }
  if (
    status === 404 ||
    /model.{0,300}(not.(exist|supported|found)|unknown)|(unknown|invalid).model/i.test(reason)
  ) {
    return problem(404, "No provider serves that model. Check its name, or choose another.");
  }
  return problem(502, "The provider refused this request. Try another prompt or model.");
}
