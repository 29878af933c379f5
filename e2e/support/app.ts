import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { parseEnvFile } from "../../scripts/utf16-env";
import { freePort, type Server, whenReady } from "./server";
import { recordOutput } from "./server-log";

export type Settings = Record<string, string | undefined>;

export interface App extends Server {
  url: string;
  /** Sends a message to a module preloaded with `nodeArgs`, and returns the reply. */
  ask(message: object): Promise<unknown>;
}

export interface AppOptions {
  /** Take one from `freePort`. */
  port?: number;
  /** A folder with a production build and its packages. Default: the project. */
  cwd?: string;
  nodeArgs?: string[];
  /** Default: `next start`. */
  command?: string[];
}

export const TEST_SECRET = "a-secret-that-only-loopback-tests-use";

/** Blank values hide the developer's own settings, so that a test can never reach their Hub or Redis. */
export const BLANK_SETTINGS = Object.fromEntries(
  [
    "AUTH_SECRET AUTH_SECRET_1 AUTH_SECRET_2 AUTH_SECRET_3 AUTH_URL REDIS_URL",
    "AUTH_HUGGINGFACE_ID AUTH_HUGGINGFACE_SECRET AUTH_HUGGINGFACE_ISSUER HF_OAUTH_SCOPES HF_OAUTH_ORG_ID",
    // feature: token-exchange start
    "HF_EXCHANGE_CLIENT_ID HF_EXCHANGE_CLIENT_SECRET HF_EXCHANGE_ORG_ID HF_EXCHANGE_SCOPES",
    "AUTH_COMPANY_ISSUER AUTH_COMPANY_ID AUTH_COMPANY_SECRET AUTH_COMPANY_AUTH_METHOD HF_COMPANY_DOMAINS HF_COMPANY_SCOPES",
    // feature: token-exchange end
    "VERCEL VERCEL_ENV VERCEL_PROJECT_PRODUCTION_URL SPACE_HOST NEXTAUTH_URL NEXTAUTH_SECRET AUTH_TRUST_HOST",
  ].flatMap((line) => line.split(" ").map((name) => [name, ""])),
);

/** Blanks every variable in the env files that `next start` reads, such as a database's URL, then applies the tests' own. */
export function ownSettings(folder: string): Settings {
  const read = (name: string): Settings => {
    const file = resolve(folder, name);
    // Dropping these lets the names in a UTF-16 file be read too.
    return existsSync(file) ? parseEnvFile(readFileSync(file, "utf8").replace(/[\0\ufeff\ufffd]/g, "")) : {};
  };
  const names = [".env", ".env.local", ".env.production", ".env.production.local"].flatMap((name) =>
    Object.keys(read(name)),
  );
  return {
    ...Object.fromEntries(names.map((name) => [name, ""])),
    ...read(".env.test"),
    ...read(".env.test.local"),
  };
}

/** Starts a production server on loopback. */
export async function startApp(settings: Settings, options: AppOptions = {}): Promise<App> {
  const { port = await freePort(), cwd = ".", nodeArgs = [] } = options;
  const url = `http://localhost:${port}`;
  const next = [resolve(cwd, "node_modules/next/dist/bin/next"), "start", "--hostname", "127.0.0.1"];
  const base = {
    ...ownSettings(cwd),
    ...BLANK_SETTINGS,
    AUTH_SECRET: TEST_SECRET,
    AUTH_URL: url,
    PORT: String(port),
  };
  const child = spawn(process.execPath, [...nodeArgs, ...(options.command ?? next)], {
    cwd,
    env: { ...process.env, ...base, ...settings, NODE_ENV: "production" },
    stdio: ["ignore", "pipe", "pipe", "ipc"],
  });
  for (const stream of [child.stdout, child.stderr]) stream?.on("data", recordOutput);
  const server = await whenReady(child, /Ready in/);
  // Next.js says that it is ready once it listens. It has loaded the app when it first answers.
  await fetch(`${url}/_next/static/none`).catch(() => {
    throw new Error(`The app did not start:\n${server.output()}`);
  });
  return {
    ...server,
    url,
    async ask(message) {
      child.send(message);
      return (await once(child, "message"))[0];
    },
  };
}
