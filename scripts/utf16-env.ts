import { existsSync, readFileSync } from "node:fs";
import { parseEnv } from "node:util";

/** Windows PowerShell writes UTF-16, and Next.js finds no settings in such a file. This loads them. */
export function loadUtf16EnvFiles(mode: string = process.env.NODE_ENV ?? "production"): void {
  for (const name of [`.env.${mode}.local`, ".env.local", `.env.${mode}`, ".env"].filter(existsSync)) {
    const bytes = readFileSync(name);
    if (!bytes.includes(0)) continue;
    const encoding = bytes[0] === 0xfe || bytes[0] === 0 ? "utf-16be" : "utf-16le";
    const settings = parseEnv(new TextDecoder(encoding).decode(bytes).replaceAll("\r", ""));
    for (const [variable, value] of Object.entries(settings)) process.env[variable] ??= value;
  }
}
