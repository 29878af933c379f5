import { onTestFinished } from "vitest";
import { TEST_SECRET } from "../../e2e/support/app";
import { commandsAgainst } from "../../e2e/support/commands";
import { startFront } from "../../e2e/support/front";
import { startTestApp } from "../../e2e/support/test-app";
import { LIBRARY_VERSION } from "../../lib/huggingface/version";
import { APPS } from "../../sandbox/apps";
import { test as base, expect } from "./fixtures";

const test = base.extend({
  run: ({ hub }, use) => use(commandsAgainst(hub)),
  async app({ hub }, use) {
    const app = await startTestApp(hub, false);
    await use(app);
    await app.stop();
    expect(app.output()).not.toMatch(/hf_oauth_\w|oauth_app_secret_/);
  },
});

async function front(options) {
  const server = await startFront(options);
  onTestFinished(server.stop);
  return server;
}

test("doctor describes working settings, names every fault, and prints no secret", async ({ hub, run }) => {
  const settings = { ...APPS.registered, AUTH_SECRET: TEST_SECRET, AUTH_URL: "http://localhost:5/" };
  const well = await run("doctor", [], settings);
  expect(well.code).toBe(0);
  expect(well.stdout).toMatch(RegExp(`^Library +${LIBRARY_VERSION}\n`));
  expect(well.stdout).toMatch(/Not checked .*AUTH_HUGGINGFACE_SECRET/);
  expect(well.stdout).toMatch(
    /registered app.*http:\/\/localhost:5\/oauth\/callback\/huggingface.*openid profile email.*memory.*answers.*accepts the client id/s,
  );

  hub.state.faults.push({ status: 503 });
  const REDIS_URL = "redis://user:redis-password@127.0.0.1:1";
  const ill = await run("doctor", [], {
    ...settings,
    REDIS_URL,
    HF_OAUTH_ORG_ID: APPS.registered.AUTH_HUGGINGFACE_SECRET,
    HTTPS_PROXY: "http://user:proxy-password@127.0.0.1:1",
  });
  expect(ill.code).toBe(1);
  expect(ill.stdout.match(/^Problem: \w+/gm)).toEqual([
    "Problem: HF_OAUTH_ORG_ID",
    "Problem: REDIS_URL",
    "Problem: The",
  ]);
  expect(ill.stdout).toContain("Warning: HTTPS_PROXY");
  expect(JSON.stringify([well, ill])).not.toMatch(
    new RegExp(`oauth_app_secret|-password|${TEST_SECRET}`, "i"),
  );
});

test("doctor checks a deployment's document as the Hub would", async ({ app, run }) => {
  const answering = async (...head) =>
    (await front({ gate: (_, response) => Boolean(response.writeHead(...head).end("<html>")) })).url;
  const alias = await front();
  alias.targets.push(app.url);
  for (const [url, code, text] of [
    [`${app.url}/`, 0, "Sign in once to find out.\n\nNo problem found"],
    [alias.url, 1, "does not match its own URL"],
    [await answering(401), 1, "protection gate"],
    [await answering(308, { location: `${app.url}/.well-known/oauth-cimd` }), 1, "follows no redirect"],
    [await answering(404), 1, "answers 404"],
    [await answering(200), 1, "not a JSON object"],
  ]) {
    expect(await run("doctor", [url])).toMatchObject({ code, stdout: expect.stringContaining(text) });
  }
});

test("doctor reports what the authorize URL refuses, and says when its answer proves nothing", async ({
  hub,
  app,
  run,
}) => {
  const base = { ...APPS.registered, AUTH_SECRET: TEST_SECRET, AUTH_URL: "http://localhost:5" };
  const cimd = (AUTH_URL) => ({ AUTH_HUGGINGFACE_ID: "", AUTH_HUGGINGFACE_SECRET: "", AUTH_URL });
  const rich = await front({ gate: (_, response) => Boolean(response.end('{"grant_types":[]}')) });
  const gated = await front({ gate: (_, response) => Boolean(response.writeHead(401).end()) });
  const authorize = (fault) => ({ faults: [{ on: "/oauth/authorize", ...fault }] });
  const callback = `${base.AUTH_URL}/oauth/callback/huggingface`;
  const notChecked = /^Not checked +the (client id|CIMD document) and the callback URL/m;
  for (const [settings, state, code, text] of [
    [{ AUTH_HUGGINGFACE_ID: "an-unknown-app" }, {}, 1, /Problem: The Hub refuses the client id/],
    [
      { AUTH_URL: "https://app.example" },
      {},
      1,
      /Problem: .*does not list the callback URL https:..app.example/,
    ],
    [{ HF_OAUTH_SCOPES: "profile webhooks" }, {}, 1, /Problem: The Hub refuses one of the scopes/],
    [
      cimd(app.url),
      {},
      0,
      /^(?!.*accepts).*Not checked +whether the Hub can use the CIMD document(?!.*Warning)/s,
    ],
    [cimd(rich.url), {}, 1, /Problem: The Hub fails on the CIMD document/],
    [cimd("https://app.example:8443"), {}, 0, /Not checked +the CIMD document.*Warning: .* has a port/s],
    [cimd("http://localhost:5"), {}, 0, /Not checked +the CIMD document. The Hub refuses it for now/],
    [cimd(gated.url), {}, 1, /Problem: The Hub refuses the CIMD document/],
    [{ AUTH_HUGGINGFACE_ID: "an-unknown-app" }, { ssoRedirect: `${hub.url}/login` }, 0, notChecked],
    [
      {},
      authorize({ status: 400, headers: { "x-error-message": "Invalid scope" } }),
      1,
      /refuses one of the scopes/,
    ],
    [
      {},
      authorize({ status: 400, headers: { "x-error-message": "Not this client's URI" } }),
      1,
      /list the callback/,
    ],
    [
      {},
      authorize({ status: 303, headers: { location: `${callback}?error=unauthorized_client` } }),
      1,
      /refuses the client id/,
    ],
    [{}, authorize({ status: 429 }), 0, notChecked],
    [{}, authorize({ status: 403 }), 0, notChecked],
    [cimd(app.url), authorize({ status: 502 }), 0, notChecked],
  ]) {
    hub.reset();
    Object.assign(hub.state, state);
    const { code: exit, stdout } = await run("doctor", [], { ...base, ...settings });
    expect([exit, stdout]).toEqual([code, expect.stringMatching(text)]);
  }
});
