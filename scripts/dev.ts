// `npm run dev`: starts Next.js, and a sandbox too unless the settings name a Hub.
import { spawn } from "node:child_process";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import getPort, { portNumbers } from "get-port";
import { isLoopback, parseAddress, tidy } from "../lib/huggingface";
import { DEV_SETTINGS_FILE, devSecret, hasOwnHub, loadEnvFiles } from "./env";

// Next.js loads the env files itself, and reloads them on a change unless it inherits their values.
const shell = { ...process.env };
loadEnvFiles("development");

const { values } = parseArgs({ options: { port: { type: "string", short: "p" } }, strict: false });
const wanted = readPort("PORT", values.port ?? tidy(process.env.PORT) ?? 3000);
const hubPort = readPort("SANDBOX_PORT", tidy(process.env.SANDBOX_PORT) ?? 4400);
const port = await getPort({ port: portNumbers(wanted, wanted + 100) });
const settings: Record<string, string> = { NODE_ENV: "development", PORT: String(port) };
if (!tidy(process.env.AUTH_SECRET)) settings.AUTH_SECRET = devSecret();

const local = `http://localhost:${port}`;
const given = parseAddress(tidy(process.env.AUTH_URL) ?? "")?.origin;
const lines = [
  `App:      ${(hasOwnHub() && given) || local}${port === wanted ? "" : `  (port ${wanted} is busy, so it listens on ${port})`}`,
];
if (hasOwnHub()) {
  lines.push("Hub:      the one in your settings");
} else {
  const { startSandbox } = await import("../sandbox");
  const freePort = await getPort({ port: portNumbers(hubPort, hubPort + 99) });
  const sandbox = await startSandbox({ port: freePort });
  Object.assign(settings, { AUTH_HUGGINGFACE_ISSUER: sandbox.url, AUTH_URL: local });
  lines.push(`Sandbox:  ${sandbox.url}  (a local Hub with fictional accounts)`);
  if (freePort !== hubPort)
    lines.push(`Note:     port ${hubPort} is busy, so the sandbox listens on ${freePort}.`);
  if (given && !isLoopback(given)) {
    lines.push(
      `Note:     the sandbox cannot serve ${given}: only this machine can reach it, and it fetches from no other machine.`,
    );
    lines.push(
      "          To use AUTH_URL with the real Hub, set AUTH_HUGGINGFACE_ISSUER=https://huggingface.co",
    );
  }
  // feature: token-exchange start
  const { APPS } = await import("../sandbox/apps");
  const standIns = { ...APPS.exchange, ...sandbox.company.settings };
  const ignored = Object.keys(standIns).filter((name) => tidy(process.env[name]));
  if (ignored.length > 0) {
    lines.push(`Note:     the sandbox's own values replace your ${ignored.join(", ")}.`);
    lines.push(
      "          Yours are ignored until AUTH_HUGGINGFACE_ID names a client on the Hub that they belong to.",
    );
  }
  Object.assign(settings, standIns);
  lines.push("Try it:   sign in as Admin Alpaca, then issue a token for member@example.com");
  // feature: token-exchange end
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

function readPort(name: string, value: unknown): number {
  const number = Number(value);
  if (Number.isInteger(number) && number >= 1024 && number <= 65_000) return number;
  console.error(`${name} must be a number from 1024 to 65000.`);
  process.exit(1);
}
