import { setTimeout as sleep } from "node:timers/promises";
import type { App } from "../../e2e/support/app";
import type { Sandbox } from "../../sandbox";
import type { User } from "./load";
import { liveMegabytes } from "./memory";

const FILE_BYTES = 1e9;
const MARKS_MB = [10, 100, 500, 990];

/** Megabytes that the server has grown by, at points in one download through `hubFiles`. The reader stalls at each. */
export async function measureFileMemory(
  hub: Sandbox,
  app: App,
  { cookie }: User,
): Promise<Record<number, number>> {
  const repo = hub.state.sampleRepos.find((known) => known.type === "model" && !known.private);
  repo?.files.set("small", Buffer.alloc(1e6)).set("large", Buffer.alloc(FILE_BYTES));
  const ask = (path: string): Promise<Response> =>
    fetch(`${app.url}/api/hub/${repo?.id}/resolve/main/${path}`, { headers: { cookie } });
  await (await ask("small")).arrayBuffer();
  const baseline = await liveMegabytes(app);

  const growth: Record<number, number> = {};
  const marks = [...MARKS_MB];
  const reader = (await ask("large")).body?.getReader();
  let bytes = 0;
  for (let part = await reader?.read(); part?.value; part = await reader?.read()) {
    bytes += part.value.length;
    if (!marks[0] || bytes < marks[0] * 1e6) continue;
    // A server that ignored the stall would read the rest of the file meanwhile.
    await sleep(3000);
    growth[marks[0]] = Math.round((await liveMegabytes(app)) - baseline);
    marks.shift();
  }
  if (bytes !== FILE_BYTES) throw new Error(`The download ended after ${bytes} bytes.`);
  return growth;
}
