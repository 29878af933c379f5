import { existsSync, readFileSync } from "node:fs";
import { parseEnv } from "node:util";

/** Node.js 20's parser misreads a carriage return, and the name that follows a line of spaces. */
export function parseEnvFile(text: string): NodeJS.Dict<string> {
  return parseEnv(text.replace(/\r\n?/g, "\n").replace(/^[ \t]+$/gm, "")) as NodeJS.Dict<string>;
}

/** Windows PowerShell writes UTF-16, and Next.js finds no settings in such a file. This loads them. */
export function loadUtf16EnvFiles(mode: string = process.env.NODE_ENV ?? "production"): void {
  for (const name of [`.env.${mode}.local`, ".env.local", `.env.${mode}`, ".env"].filter(existsSync)) {
    const bytes = readFileSync(name);
    if (!bytes.includes(0)) continue;
    const encoding = bytes[0] === 0xfe || bytes[0] === 0 ? "utf-16be" : "utf-16le";
    const settings = parseEnvFile(new TextDecoder(encoding).decode(bytes));
    for (const [variable, value] of Object.entries(settings)) process.env[variable] ??= value;
  }
}
