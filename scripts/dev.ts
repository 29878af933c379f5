import { spawn } from "node:child_process";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import getPort, { portNumbers } from "get-port";
import { tidy } from "../lib/huggingface/settings";
import { APPS } from "../sandbox/apps";
import { DEV_SETTINGS_FILE, devSecret, hasOwnHub, loadEnvFiles } from "./env";

// Next.js loads the env files itself, and reloads them on a change unless it inherits their values.
const shell = { ...process.env };
loadEnvFiles("development");

const { values } = parseArgs({ options: { port: { type: "string", short: "p" } }, strict: false });
const wanted = Number(values.port ?? tidy(process.env.PORT) ?? 3000);
if (!Number.isInteger(wanted) || wanted < 1024 || wanted > 65_000) {
  console.error("PORT must be a number from 1024 to 65000.");
  process.exit(1);
}
const port = await getPort({ port: portNumbers(wanted, wanted + 100) });
const settings: Record<string, string> = { NODE_ENV: "development", PORT: String(port) };
if (!tidy(process.env.AUTH_SECRET)) settings.AUTH_SECRET = devSecret();

const lines = [`App:      http://localhost:${port}${port === wanted ? "" : `  (port ${wanted} is busy)`}`];
if (hasOwnHub()) {
  lines.push("Hub:      the one in your settings");
} else {
  const { startSandbox } = await import("../sandbox");
  const sandbox = await startSandbox({ port: await getPort({ port: portNumbers(4400, 4500) }) });
  if (Object.keys(APPS.exchange).some((name) => tidy(process.env[name]))) {
    lines.push("Note:     your exchange app is ignored until AUTH_HUGGINGFACE_ID names a client on its Hub");
  }
  Object.assign(settings, APPS.exchange, {
    AUTH_HUGGINGFACE_ISSUER: sandbox.url,
    AUTH_URL: `http://localhost:${port}`,
  });
  lines.push(`Sandbox:  ${sandbox.url}  (a local Hub with fictional accounts)`);
  lines.push("Try it:   sign in as Admin Alpaca, then issue a token for member@example.com");
}
console.log(`\n${lines.map((line) => `  ${line}\n`).join("")}`);

mkdirSync(".tmp", { recursive: true });
writeFileSync(DEV_SETTINGS_FILE, JSON.stringify({ pid: process.pid, settings }), { mode: 0o600 });

const bin = fileURLToPath(import.meta.resolve("next/dist/bin/next"));
const next = spawn(process.execPath, [bin, "dev", ...process.argv.slice(2), "--port", String(port)], {
  stdio: "inherit",
  env: { ...shell, ...settings },
});
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) process.on(signal, () => next.kill());
next.on("exit", (code) => {
  rmSync(DEV_SETTINGS_FILE, { force: true });
  process.exit(code ?? 0);
});
