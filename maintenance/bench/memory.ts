import { setTimeout as sleep } from "node:timers/promises";
import type { App } from "../../e2e/support/app";
import type { Sandbox } from "../../sandbox";
import { inParallel, type User, visit } from "./load";
import { open, stranger } from "./users";

const MARKS = [10_000, 25_000, 50_000, 100_000];

/** Makes the server answer a message with its live memory. */
export const MEMORY_PROBE = [
  "--expose-gc",
  "--import",
  `data:text/javascript,process.on("message", () => { gc(); const m = process.memoryUsage(); process.send(m.heapUsed + m.external) })`,
];

/** What a finished fetch held is freed by finalizers, which run between collections. So this collects in rounds. */
export async function liveMegabytes(app: App): Promise<number> {
  for (let round = 0; round < 5; round++) await app.ask({}).then(() => sleep(1000));
  return Number(await app.ask({})) / 1e6;
}

/** Megabytes that the server has grown by, after each number of distinct users. */
export async function measureMemory(hub: Sandbox, app: App, user: User): Promise<Record<number, number>> {
  const model = await open(user.cookie);
  // Strangers hold made-up refresh tokens, so the answer to them is canned.
  const body = {
    access_token: model.payload.hf.hub.tokens.accessToken,
    refresh_token: "next",
    expires_in: 28_800,
  };
  hub.state.faults.push({ on: "refresh_token", status: 200, body });
  // This route fills the cookie and profile caches. A refresh fills the store.
  const url = `${app.url}/bench/profile`;
  await inParallel(500, 10, () => visit(url, user.cookie, user.name));

  const baseline = await liveMegabytes(app);
  const growth: Record<number, number> = {};
  let seen = 0;
  for (const mark of MARKS) {
    await inParallel(mark - seen, 10, async () => {
      const refreshes = ++seen <= 10_000 || seen % 10 === 0;
      const { cookie } = await stranger(
        model,
        refreshes ? { expiresAt: 0, refreshToken: crypto.randomUUID() } : {},
      );
      await visit(url, cookie, user.name);
    });
    growth[mark] = Math.round((await liveMegabytes(app)) - baseline);
    console.log(`After ${mark} users: ${growth[mark]} MB more`);
  }
  return growth;
}
