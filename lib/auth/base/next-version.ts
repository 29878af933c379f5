// Which versions of Next.js the library can run on.
import { logOnce } from "./log";

/** Earlier versions have known ways around the proxy. */
const OLDEST_SAFE_NEXT = "16.5.2";

/** Throws a `TypeError` that names the fix if `createAuth` cannot work with this version, and logs one that is unsafe. */
export function assertNextVersion(nextVersion: string): void {
  if (Number.parseInt(nextVersion, 10) < 16) {
    throw new TypeError(
      "createAuth() needs Next.js 16, as earlier versions do not run proxy.ts. Upgrade, or use the provider with plain NextAuth().",
    );
  }
  const [release = "", canary] = nextVersion.split("-");
  if (canary ? rank(release) <= rank(OLDEST_SAFE_NEXT) : rank(release) < rank(OLDEST_SAFE_NEXT)) {
    logOnce("setting_warning", {
      message: `Next.js ${nextVersion} has known ways around the proxy. Upgrade to ${OLDEST_SAFE_NEXT} or later.`,
    });
  }
}

function rank(version: string): number {
  return version.split(".").reduce((sum, part) => sum * 1000 + Number(part), 0);
}
