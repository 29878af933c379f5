import { type ChildProcess, spawn, spawnSync } from "node:child_process";
import { freePort, whenReady } from "./server";

/** Whether to skip the tests that need Redis. With REQUIRE_REDIS set, they fail rather than skip. */
export function lacksRedis(): boolean {
  return !process.env.REQUIRE_REDIS && spawnSync("redis-server", ["--version"]).status !== 0;
}

/** Starts a redis-server on loopback that saves nothing, with any further `flags`. Rejects if it does not start. */
export async function startRedis(
  port?: number,
  flags: string[] = [],
): Promise<{ url: string; port: number; process: ChildProcess; stop(): Promise<void> }> {
  const chosen = port ?? (await freePort());
  const child = spawn("redis-server", ["--bind", "127.0.0.1", "--port", `${chosen}`, "--save", "", ...flags]);
  const { stop } = await whenReady(child, /ready to accept/i);
  return { url: `redis://127.0.0.1:${chosen}`, port: chosen, process: child, stop: () => stop() };
}
