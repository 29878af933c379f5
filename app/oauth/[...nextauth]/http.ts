import type { SignInError } from "@/app/signin/errors";
import { publicOrigin } from "@/lib/config";
import { log } from "@/lib/log";
import { readBody } from "@/lib/read-body";
import { SIGN_IN_PAGE, withQuery } from "@/lib/session/paths";

export const NO_STORE = { "cache-control": "private, no-store" };

export function redirectTo({ headers }: Request, target: string): Response {
  const base = publicOrigin(headers);
  const url = base ? new URL(target, base).href : target;
  // `next-auth/react` asks for the destination as JSON.
  if (headers.has("x-auth-return-redirect")) return Response.json({ url }, { headers: NO_STORE });
  return new Response(null, { status: 303, headers: { ...NO_STORE, location: url } });
}

/** Logs one line and shows the cause on the sign-in page. An existing sign-in is left alone. */
export function fail(request: Request, error: SignInError, callbackUrl?: string, detail?: string): Response {
  log("signin_failed", { error, detail });
  return redirectTo(request, withQuery(SIGN_IN_PAGE, { error, callbackUrl }));
}

/** The form's fields, and the query's, where `next-auth/react` puts authorization parameters. */
export async function readForm(request: Request): Promise<URLSearchParams> {
  const body = (await readBody(request, 64_000)) ?? "";
  return new URLSearchParams(`${body}&${new URL(request.url).searchParams}`);
}
