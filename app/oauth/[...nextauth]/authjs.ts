// Auth.js is called directly. NextAuth()'s handlers read AUTH_URL raw, turn 127.0.0.1 into localhost, and
// reduce most failures to "Configuration".
import { Auth, raw, skipCSRFCheck } from "@auth/core";
import { cookies } from "next/headers";
import { authConfig } from "@/auth";
import { getConfig } from "@/lib/config";

/** The destination travels in `state`, and a damaged copy of this cookie makes Auth.js answer 500. */
const UNUSED_COOKIE = /authjs\.callback-url/;

/** Runs an action, sets its cookies, and returns where Auth.js would redirect. It throws what went wrong. */
export async function runAuthJs(request: Request, method: "GET" | "POST", action: string): Promise<string> {
  // Callers log a failure themselves, in one line. Auth.js would add stack traces and response details.
  const logger = { error(): void {} };
  const result = await Auth(onConfiguredOrigin(request, method, action), {
    ...authConfig(),
    logger,
    raw,
    skipCSRFCheck,
  });
  if (!result.redirect) throw new Error("Auth.js did not redirect.");
  const jar = await cookies();
  for (const { name, value, options } of result.cookies ?? []) {
    if (!UNUSED_COOKIE.test(name)) jar.set(name, value, options);
  }
  return result.redirect;
}

/** Auth.js's answer as it is, for the routes that `next-auth/react` reads. */
export async function askAuthJs(request: Request, action: string): Promise<Response> {
  const response = await Auth(onConfiguredOrigin(request, "GET", action), authConfig());
  response.headers.set("cache-control", "private, no-store");
  return response;
}

function onConfiguredOrigin({ headers }: Request, method: string, action: string): Request {
  const pairs = headers.get("cookie")?.split(";") ?? [];
  const cookie = pairs.filter((pair) => !UNUSED_COOKIE.test(pair)).join(";");
  return new Request(`${getConfig().origin}/oauth/${action}`, { method, headers: { cookie } });
}
