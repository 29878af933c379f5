import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { CLUB, LABS } from "../../../sandbox/accounts";
import { APPS } from "../../../sandbox/apps";
import { test as base, expect } from "../../fixtures";
import { BLANK_SETTINGS } from "../../support/app";
import { Visitor } from "../../support/visitor";

export const COMMAND = [process.execPath, "--import", "tsx", "scripts/check-hub/index.ts", "--json"];
const PRIVATE = new RegExp(
  `hf_oauth_|oauth_app_secret_|alpaca|example[ -](labs|club)|example\\.com|${LABS.id}|${CLUB.id}`,
  "i",
);

/** Opens a URL, and presses Authorize with the orgs that the consent screen has selected. */
export async function authorize(visitor, url, account = "admin", more = {}) {
  let response = await visitor.open(url);
  while (response.url.includes("/interaction/")) {
    const form = new URLSearchParams({ account, ...more });
    for (const [, org] of (await response.text()).matchAll(/value="(\w+)" checked/g)) form.append("org", org);
    response = await visitor.open(response.url, form);
  }
}

/** Runs the command as a person would. `open` gets each URL that it prints, and `read` each other line. */
export async function checkHub([command, ...args], { open, read, ...options }) {
  const child = spawn(command, args, options);
  const closed = once(child, "close");
  const visitor = new Visitor();
  const type = (text) => child.stdin.write(text);
  let [stdout, stderr, count] = ["", "", 0];
  child.stderr.on("data", (chunk) => (stderr += chunk));
  try {
    for await (const line of createInterface({ input: child.stdout })) {
      stdout += `${line}\n`;
      const url = line.match(/^Open (\S+)$/)?.[1];
      if (!url) await read?.(line, type);
      else if (!(await open?.(url, ++count, { visitor, type }))) await authorize(visitor, url);
    }
  } finally {
    if (child.stdout.readable) child.kill();
  }
  const [code] = await closed;
  const last = stdout.trim().split("\n").at(-1);
  return { code, stdout, stderr, json: last.startsWith('{"') ? JSON.parse(last) : undefined };
}

export const test = base.extend({
  /** Runs the command against the sandbox, and fails if it prints anything private. */
  async check({ hub }, use) {
    await use(async ({ settings, command = COMMAND, ...options } = {}) => {
      const env = {
        ...process.env,
        ...BLANK_SETTINGS,
        AUTH_HUGGINGFACE_ISSUER: hub.url,
        ...APPS.registered,
        ...APPS.exchange,
        ...settings,
      };
      const result = await checkHub(command, { env, ...options });
      expect(result.stdout + result.stderr).not.toMatch(PRIVATE);
      expect(result.stdout).not.toContain(hub.state.accounts.admin.id);
      return result;
    });
  },
});
