// Times one-page apps from the start of the server to their first signed-in page.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { BLANK_SETTINGS, startApp, TEST_SECRET } from "../../e2e/support/app";
import { freePort } from "../../e2e/support/server";
import { Visitor } from "../../e2e/support/visitor";
import type { Sandbox } from "../../sandbox";
import { APPS } from "../../sandbox/apps";
import { buildOnePageApps } from "./arms";
import { summarize } from "./load";

type Spread = ReturnType<typeof summarize>;

const ROUNDS = 31;
const WARM_UP_ROUNDS = 2;

/** Returns each app's time in milliseconds, and the ratios between them. */
export async function measureColdStart(
  hub: Sandbox,
): Promise<Record<"ms" | "ratios", Record<string, Spread>>> {
  const port = await freePort();
  const settings = { AUTH_HUGGINGFACE_ISSUER: hub.url, ...APPS.registered };
  const arms = [];
  for (const [name, cwd] of Object.entries(buildOnePageApps())) {
    const app = await startApp(settings, { cwd, port });
    const visitor = new Visitor();
    if (name !== "none") {
      // Plain Auth.js wants its CSRF token with the form.
      const { csrfToken } = await (await visitor.send(`${app.url}/api/auth/csrf`)).json();
      await visitor.signIn(app.url, "admin", { csrfToken }, "/api/auth");
    }
    await app.stop();
    arms.push({ name, cwd, cookie: visitor.cookies(app.url), times: [] as number[] });
  }

  for (let round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
    arms.push(...arms.splice(0, 1));
    for (const { cwd, cookie, times } of arms) {
      const ms = await timeFirstPage(cwd, port, settings, cookie);
      if (round >= 0) times.push(Math.round(ms));
    }
  }
  const {
    none = [],
    stock = [],
    ours = [],
  } = Object.fromEntries(arms.map(({ name, times }) => [name, times]));
  const ratio = (a: number[], b: number[]): Spread =>
    summarize(a.map((ms, round) => ms / (b[round] ?? Number.NaN)));
  return {
    ms: { none: summarize(none), stock: summarize(stock), ours: summarize(ours) },
    ratios: {
      coldTimeOfStock: ratio(ours, stock),
      coldTimeOfNoAuth: ratio(ours, none),
      stockColdTimeOfNoAuth: ratio(stock, none),
    },
  };
}

async function timeFirstPage(cwd: string, port: number, settings: object, cookie: string): Promise<number> {
  const url = `http://localhost:${port}`;
  const env = { ...process.env, ...BLANK_SETTINGS, ...settings, AUTH_SECRET: TEST_SECRET, AUTH_URL: url };
  const next = [
    resolve(cwd, "node_modules/next/dist/bin/next"),
    "start",
    "--hostname",
    "127.0.0.1",
    "--port",
    `${port}`,
  ];
  const start = performance.now();
  const server = spawn(process.execPath, next, { cwd, env, stdio: "ignore" });
  const closed = once(server, "close");
  try {
    while (server.exitCode === null) {
      const response = await fetch(url, { headers: { cookie }, redirect: "manual" }).catch(() => sleep(5));
      if (!response) continue;
      if ((await response.text()).includes(cookie ? "Hello Admin Alpaca." : "Hello nobody."))
        return performance.now() - start;
      throw new Error(`The first page of ${cwd} does not name its user.`);
    }
    throw new Error(`${cwd} did not start.`);
  } finally {
    server.kill("SIGKILL");
    await closed;
  }
}
