// Drives `npm run check-hub` as a person would.
import { doesNotMatch, ok } from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { commandEnv } from "../../e2e/support/commands";
import { Visitor } from "../../e2e/support/visitor";
import { CLUB, LABS } from "../../sandbox/accounts";
import { APPS } from "../../sandbox/apps";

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

/** Returns a function that runs the command against the sandbox, and fails if it prints anything private. */
export function checkAgainst(hub) {
  return async ({ settings, command = COMMAND, ...options } = {}) => {
    const result = await checkHub(command, {
      env: commandEnv(hub, { ...APPS.registered, ...settings }),
      ...options,
    });
    doesNotMatch(result.stdout + result.stderr, PRIVATE);
    ok(!result.stdout.includes(hub.state.accounts.admin.id), "It printed the user's id.");
    return result;
  };
}

/** What it finds at a Hub that behaves as the library assumes. */
export const AS_ASSUMED = {
  refreshes: true,
  refreshWorks: true,
  rotates: true,
  acceptsSpentToken: false,
  reuseEndsGrant: false,
  grantsIndependent: true,
  disconnectEndsToken: null,
  sendsIss: false,
  namesScopes: true,
  grantsAllScopes: true,
  listsUngrantedOrgs: true,
  orgsNeedMemberships: false,
  roleNeedsGrant: true,
  membershipsShowRoles: true,
  orgIdsGrants: true,
  billingProvesGrant: true,
};

export const findings = ({ json: { hub, client, orgFields, ...rest } }) => rest;
