import { type NextProxy, NextRequest } from "next/server";
import { type AppProxy, createProxy, type InnerProxy } from "../auth";
import { appSettings } from "./settings";

/** Returns the proxy. It is the `withSession` of auth.ts. */
export function withSession(inner?: InnerProxy): AppProxy {
  const withAuthorized: InnerProxy = async (request, event) => {
    // Plain `NextAuth()` hides its config, so its `authorized` callback can be reached only through its own proxy.
    const { auth }: Record<string, unknown> = await import("../../auth");
    const isPlain = typeof auth === "function" && !("settings" in auth);
    const verdict = isPlain && (await (auth as NextProxy)(new NextRequest(request.clone()), event));
    if (!verdict || verdict.headers.has("x-middleware-next")) return inner?.(request, event);
    // That proxy rewrites the cookie on every request, which could undo a refresh.
    verdict.headers.delete("set-cookie");
    return verdict;
  };
  return createProxy(appSettings, withAuthorized, { guessesLocales: inner !== undefined });
}
