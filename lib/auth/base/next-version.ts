// Which versions of Next.js the library can run on, and how they differ.
import next from "next/package.json" with { type: "json" };
import { logOnce } from "./log";
import { wiring } from "./wiring";

/** Earlier versions of each line have known ways around the proxy. */
const OLDEST_SAFE = { 15: "15.5.31", 16: "16.5.2" };

/** Throws a `TypeError` that names the fix if `createAuth` cannot work with this version, and logs one that is unsafe. */
export function assertNextVersion(version: string = next.version): void {
  const [release = "", canary] = version.split("-");
  if (rank(release) < rank("15.5.0")) {
    throw new TypeError(
      "createAuth() needs Next.js 15.5 or later, as earlier versions do not run middleware on Node.js. Upgrade, or use the provider with plain NextAuth().",
    );
  }
  const safe = OLDEST_SAFE[release.startsWith("15.") ? 15 : 16];
  if (canary ? rank(release) <= rank(safe) : rank(release) < rank(safe))
    logOnce("setting_warning", {
      message: `Next.js ${version} has known ways around the proxy. Upgrade to ${safe} or later.`,
    });
}

function rank(version: string): number {
  return version.split(".").reduce((sum, part) => sum * 1000 + Number(part), 0);
}

/** For a sign-in in a process that serves the pages too, and so should have loaded the proxy by now. */
export function warnUnlessProxyIsLoaded(): void {
  if (!wiring.hasProxy) warnOfMissingProxy(false);
}

/** Logs that a session has gone without the proxy. Next.js 15.5 ignores proxy.ts without a word, so there it is said at once. */
export function warnOfMissingProxy(needsRefresh: boolean): void {
  if (next.version.startsWith("15.")) {
    logOnce("proxy_missing", {
      message:
        'withSession() has not run, so pages will sign users out when their token expires. Next.js 15.5 ignores proxy.ts. Export withSession() from middleware.ts, with `export const config = { runtime: "nodejs", matcher }`, and let that matcher cover every page that reads the session.',
    });
  } else if (needsRefresh) {
    logOnce("proxy_missing", {
      message:
        "A page read a session that needs refreshing, and only the proxy can do that. Run withSession() on its path.",
    });
  }
}
