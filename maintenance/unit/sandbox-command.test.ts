import { spawn } from "node:child_process";
import { once } from "node:events";
import { expect, onTestFinished, test } from "vitest";
import { freePort } from "@/e2e/support/server";
import { refreshTokens } from "@/lib/huggingface";
import { listen } from "@/sandbox/server";
import { authorize, clientOf } from "../support/grants";

/** Runs the command until it exits or has printed its settings. */
function run(args, env = {}) {
  const child = spawn(process.execPath, ["--import", "tsx", "scripts/sandbox.ts", ...args], {
    env: { ...process.env, SANDBOX_PORT: "", ...env },
  });
  onTestFinished(() => child.kill());
  let output = "";
  return new Promise((resolve) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on("data", (chunk) => {
        output += chunk;
        if (output.includes("AUTH_HUGGINGFACE_SECRET=")) resolve({ output, soFar: () => output });
      });
    }
    once(child, "close").then(([code]) => resolve({ code, output }));
  });
}

test("the port, callbacks and token lifetime can be set, AUTH_URL follows the first callback, and a refresh is shown", async () => {
  const url = `http://127.0.0.1:${await freePort()}`;
  const callbacks = ["https://localhost:5/oauth/callback/huggingface", "https://localhost:6/back"];
  const args = ["--port", new URL(url).port, ...callbacks.flatMap((uri) => ["--callback", uri])];
  const { output, soFar } = await run([...args, "--token-seconds", "90"], { SANDBOX_PORT: "overridden" });
  expect(output).toContain(`AUTH_URL=https://localhost:5\nAUTH_HUGGINGFACE_ISSUER=${url}\n`);
  const client_id = output.match(/AUTH_HUGGINGFACE_ID=(.*)/)[1];
  for (const redirect_uri of callbacks) {
    const query = new URLSearchParams({ client_id, redirect_uri, response_type: "code", scope: "openid" });
    const { headers } = await fetch(`${url}/oauth/authorize?${query}`, { redirect: "manual" });
    expect(headers.get("location")).toContain("/interaction/");
  }
  const account = await authorize(url, "writer");
  expect(account.expires_in).toBe(90);
  expect(soFar()).not.toContain("Refreshed");
  await refreshTokens(clientOf(url), { refreshToken: account.refresh_token, scopes: [] });
  await expect.poll(soFar).toContain("# Refreshed a token for writer-wombat.");
});

test("a busy port that was asked for is an error", async () => {
  const { url, close } = await listen(0);
  onTestFinished(close);
  const { port } = new URL(url);
  expect(await run([], { SANDBOX_PORT: port })).toEqual({
    code: 1,
    output: expect.stringContaining(`Port ${port} is busy`),
  });
});

test("a busy default port is reported, and so is the company provider's", async () => {
  // If a port cannot be taken here, something else holds it, which serves as well.
  const hold = async (port) => onTestFinished((await listen(port).catch(() => ({ close() {} }))).close);
  await hold(4400);
  const { output, soFar } = await run([]);
  await expect.poll(soFar).toContain("Port 4400 is busy");
  expect(output).toMatch(/AUTH_HUGGINGFACE_ISSUER=http:\/\/127.0.0.1:(?!4400\n)/);

  const port = await freePort();
  await hold(port + 100);
  await expect.poll((await run(["--port", String(port)])).soFar).toContain(`Port ${port + 100} is busy`);
});

test.each([
  [["--help"], 0, "Usage: npm run sandbox"],
  [["--help"], 0, "also opens the port that is 100 higher"],
  [["--port", "70000"], 1, '--port is "70000"'],
  [["--token-seconds", "0"], 1, '--token-seconds is "0". Use a whole number from 1 to 2592000'],
  [["--token-seconds", "5m"], 1, '--token-seconds is "5m"'],
  [["--callback", "localhost:3000"], 1, '--callback is "localhost:3000"'],
  [["--repo", "./clips"], 1, '--repo is "./clips". Use NAME=FOLDER'],
  [["--prot", "1"], 1, "Unknown option '--prot'"],
])("%j exits with %i and says why", async (args, code, message) => {
  expect(await run(args)).toEqual({ code, output: expect.stringContaining(message) });
});
