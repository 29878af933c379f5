// Reads where the app runs, and what it encrypts with.

import { readSecrets, tidy } from "../../huggingface";
import { redisUrlProblem } from "../store";
import { createReader, type Env, type Problem } from "./env";

/** Where the app runs, and what it encrypts with. @internal */
export interface Hosting {
  problems: Problem[];
  /** The first one encrypts. All of them decrypt. */
  secrets: string[];
  /** The origin that the Hub knows. On a Vercel preview it is production's. Empty if unknown. */
  origin: string;
  /** True if `origin` is the one that the request named. */
  originFromRequest?: boolean;
  /** On a Vercel preview, the origins of this deployment. Otherwise empty. */
  previewOrigins: string[];
  /** Where Auth.js's routes are mounted. */
  basePath: string;
  inSpace: boolean;
  onVercel: boolean;
  redisUrl?: string;
}

/** What an app gives `readHosting` in place of a variable. @internal */
export interface SetInCode {
  secret?: string | string[];
  origin?: string;
  basePath?: string;
  redisUrl?: string | null;
  /** The request's origin, for an app that trusts its Host header. */
  fallbackOrigin?: string;
}

/** Returns the hosting settings, from `env` wherever the code gives none. It never throws. @internal */
export function readHosting(env: Env, code: SetInCode = {}): Hosting {
  const problems: Problem[] = [];
  const read = createReader(env, problems, "signin");
  const { secrets, problems: secretProblems } = readSecrets(code.secret, env);
  for (const { name, problem } of secretProblems) read.report(name, problem);
  const highest = ["AUTH_SECRET_3", "AUTH_SECRET_2", "AUTH_SECRET_1"].find(read.text);
  if (highest && !code.secret?.length) {
    createReader(env, problems, "nothing").report(
      highest,
      "only decrypts here, while plain Auth.js encrypts with the highest number. Keep the newest secret in AUTH_SECRET.",
    );
  }

  // Platforms give bare https hosts. A Space with a custom domain lists several, its own first.
  const host = (variable: string): string | undefined => {
    const value = env.NODE_ENV !== "development" && read.text(variable)?.split(",")[0]?.trim();
    return value ? read.origin(variable, value.includes("://") ? value : `https://${value}`) : undefined;
  };
  const typedUrl = tidy(code.origin) ?? read.text("AUTH_URL") ?? read.text("NEXTAUTH_URL");
  const url = read.address("AUTH_URL", typedUrl);
  const local =
    env.NODE_ENV === "development" ? `http://localhost:${Number(read.text("PORT")) || 3000}` : undefined;
  const configured = url?.origin ?? host("VERCEL_PROJECT_PRODUCTION_URL") ?? host("SPACE_HOST");
  const origin = configured ?? code.fallbackOrigin ?? local;
  if (!origin && !typedUrl) {
    read.report("AUTH_URL", "is not set. Set it to the URL that visitors use, such as https://example.com.");
  }
  // Auth.js teaches people to end AUTH_URL with its own mount point.
  const urlPath = url?.pathname.replace(/\/+$/, "");
  const basePath = code.basePath?.replace(/\/+$/, "") ?? (urlPath || "/api/auth");
  if (urlPath && ![basePath, "/api/auth", "/oauth"].includes(urlPath)) {
    read.report("AUTH_URL", `has a path, and a Next.js base path is not supported. Use ${url?.origin}.`);
  }

  const redisUrl = code.redisUrl === undefined ? read.text("REDIS_URL") : tidy(code.redisUrl ?? "");
  const redisProblem = redisUrl && redisUrlProblem(redisUrl);
  if (redisProblem) createReader(env, problems, "redis").report("REDIS_URL", redisProblem);
  const previewHosts = read.text("VERCEL_ENV") === "preview" ? ["VERCEL_URL", "VERCEL_BRANCH_URL"] : [];
  return {
    problems,
    secrets,
    origin: origin ?? "",
    originFromRequest: !configured && code.fallbackOrigin !== undefined,
    previewOrigins: previewHosts
      .flatMap((variable) => host(variable) ?? [])
      .filter((preview) => preview !== origin),
    basePath,
    inSpace: read.text("SPACE_HOST") !== undefined,
    onVercel: Boolean(read.text("VERCEL") ?? read.text("VERCEL_ENV")),
    redisUrl,
  };
}
