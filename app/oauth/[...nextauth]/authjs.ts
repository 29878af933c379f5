// Auth.js is called directly. NextAuth()'s handlers read AUTH_URL raw, turn 127.0.0.1 into localhost, and
// reduce most failures to "Configuration".
import { Auth, raw, skipCSRFCheck } from "@auth/core";
import { cookies } from "next/headers";
import { authConfig } from "@/auth";
import { publicOrigin } from "@/lib/config";

/** The destination travels with the intent, and a damaged copy of this cookie makes Auth.js answer 500. */
const UNUSED_COOKIE = /authjs\.callback-url/;

/** Runs an action, sets its cookies, and returns where Auth.js would redirect. It throws what went wrong. */
export async function runAuthJs(request: Request, method: "GET" | "POST", action: string): Promise<string> {
  // Callers log a failure themselves, in one line. Auth.js would add stack traces and response details.
  const logger = { error(): void {} };
  const result = await Auth(onPublicOrigin(request, method, action), {
    ...authConfig(),
    logger,
    raw,
    skipCSRFCheck,
  });
  if (!result.redirect) throw new Error("Auth.js did not redirect.");
  const jar = await cookies();
  for (const { name, value, options } of result.cookies ?? []) {
    if (!UNUSED_COOKIE.test(name)) jar.set(name, value, value ? options : { ...options, expires: 0 });
  }
  return result.redirect;
}

/** Auth.js's answer as it is, for the routes that `next-auth/react` reads. */
export async function askAuthJs(request: Request, action: string): Promise<Response> {
  const response = await Auth(onPublicOrigin(request, "GET", action), authConfig());
  response.headers.set("cache-control", "private, no-store");
  return response;
}

function onPublicOrigin({ headers }: Request, method: string, action: string): Request {
  const pairs = headers.get("cookie")?.split(";") ?? [];
  const cookie = pairs.filter((pair) => !UNUSED_COOKIE.test(pair)).join(";");
  return new Request(`${publicOrigin(headers)}/oauth/${action}`, { method, headers: { cookie } });
}
