import { cpus } from "node:os";
import { parseArgs } from "node:util";
import { startApp } from "../../e2e/support/app";
import { startSandbox } from "../../sandbox";
import { APPS } from "../../sandbox/apps";
import { openRunFolder } from "../support/folders";
import { buildArms, buildBare } from "./arms";
import { measureColdStart } from "./cold";
import { measureFileMemory } from "./files";
import { MEMORY_PROBE, measureMemory } from "./memory";
import { measureThroughput } from "./throughput";
import { signInAndRefresh } from "./users";

const { values } = parseArgs({ options: { json: { type: "boolean" }, memory: { type: "boolean" } } });

console.log(`Node ${process.version} on ${cpus().length} x ${cpus()[0]?.model}. Building...`);
const deleteBuilds = openRunFolder();
const hub = await startSandbox();
// This goes first, while no other server is running.
const cold = await measureColdStart(hub);
console.log("Milliseconds from starting a one-page app to its first signed-in page");
console.table(cold.ms);
console.table(cold.ratios);

const cwd = buildArms();
const bare = await startApp({}, { cwd: buildBare() });
if ((await fetch(`${bare.url}/bench/public`)).headers.has("x-frame-options"))
  throw new Error("The bare app has a proxy.");
const settings = { AUTH_HUGGINGFACE_ISSUER: hub.url, ...APPS.registered };
let app = await startApp(settings, { cwd });
// A process that has rendered pages serves static ones more slowly. The bare app has not, so nor have these.
const [proxied, unproxied] = [await startApp(settings, { cwd }), await startApp(settings, { cwd })];

try {
  const users = await signInAndRefresh(hub, app.url);
  console.log(`${users.length} users signed in and refreshed at once, each with their own token.`);

  const { perSecond, ratios } = await measureThroughput({ app, proxied, unproxied, bare }, users);
  console.log("Requests a second (unseen: our arm, with cookies never seen before)");
  console.table(perSecond);
  console.table(ratios);

  let memoryMb: Record<number, number> | undefined;
  let fileMemoryMb: Record<number, number> | undefined;
  if (users[0]) {
    await app.stop();
    app = await startApp(settings, { cwd, port: Number(new URL(app.url).port), nodeArgs: MEMORY_PROBE });
    fileMemoryMb = await measureFileMemory(hub, app, users[0]);
    console.log("Megabytes of growth, by megabytes downloaded through hubFiles:", fileMemoryMb);
    if (values.memory) memoryMb = await measureMemory(hub, app, users[0]);
  }
  const medians = Object.fromEntries(
    Object.entries({ ...ratios, ...cold.ratios }).map(([name, { median }]) => [name, median]),
  );
  if (values.json)
    console.log(JSON.stringify({ ...medians, perSecond, coldMs: cold.ms, memoryMb, fileMemoryMb }));
} finally {
  await Promise.all([app, proxied, unproxied, bare].map((server) => server.stop()));
  hub.stop();
  deleteBuilds();
}
