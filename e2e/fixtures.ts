import { test as base, expect } from "@playwright/test";
import { type Sandbox, startSandbox } from "../sandbox";
import type { AccountName } from "../sandbox/accounts";
import type { AppOptions, Settings } from "./support/app";
import { type FrontOptions, startFront } from "./support/front";
import { lacksRedis, startRedis } from "./support/redis";
import { allowErrors, takeUnexpectedErrors } from "./support/server-log";
import { startTestApp, type TestApp } from "./support/test-app";

export { allowErrors, expect, type TestApp };

interface SignInOptions {
  /** The page to open afterwards. */
  path?: string;
  /** The orgs to grant, by name. */
  orgs?: string[];
  /** Scopes to ask for beyond the app's own. */
  scopes?: string[];
  /** The id of a provider that the sandbox plays. Default: `huggingface`. */
  provider?: string;
}

interface Fixtures {
  /** Signs `page` in through the real flow. */
  signInAs(account: AccountName, options?: SignInOptions): Promise<void>;
  /** Starts another instance of the app, with other settings. */
  launch(settings?: Settings, options?: AppOptions): Promise<TestApp>;
  /** Starts a reverse proxy. */
  front(options?: FrontOptions): ReturnType<typeof startFront>;
  /** A Redis of this test's own. */
  redis: Awaited<ReturnType<typeof startRedis>>;
  cleanHub: undefined;
  cleanLog: undefined;
}

const SECRETS = /hf_oauth_\w|oauth_app_secret_/;

/** Each worker has a sandbox and a production server. A test fails on a CSP violation, a logged error or a logged secret. */
export const test = base.extend<
  Fixtures & { app: TestApp },
  { split: boolean; hub: Sandbox; sharedApp: () => Promise<TestApp> }
>({
  split: [false, { option: true, scope: "worker" }],
  hub: [
    async ({ playwright: _ }, use) => {
      const hub = await startSandbox();
      await use(hub);
      hub.stop();
    },
    { scope: "worker" },
  ],
  sharedApp: [
    async ({ hub, split }, use) => {
      let app: Promise<TestApp> | undefined;
      await use(() => (app ??= startTestApp(hub, split)));
      await (await app)?.stop();
    },
    { scope: "worker" },
  ],
  cleanHub: [
    async ({ hub }, use) => {
      hub.reset();
      await use(undefined);
    },
    { auto: true },
  ],
  cleanLog: [
    async ({ hub: _ }, use) => {
      await use(undefined);
      expect(
        takeUnexpectedErrors(),
        "The server logged errors. Name the intended ones in allowErrors().",
      ).toEqual([]);
    },
    { auto: true },
  ],
  async app({ sharedApp }, use) {
    const app = await sharedApp();
    await app.forget();
    await use(app);
    expect(app.output()).not.toMatch(SECRETS);
  },
  async launch({ hub, split }, use) {
    const apps: TestApp[] = [];
    await use(async (settings, options) => {
      const app = await startTestApp(hub, split, settings, options);
      apps.push(app);
      return app;
    });
    await Promise.all(apps.map((app) => app.stop()));
    for (const app of apps) expect(app.output()).not.toMatch(SECRETS);
  },
  async redis({ hub: _ }, use) {
    base.skip(lacksRedis(), "redis-server is not installed");
    const redis = await startRedis();
    await use(redis);
    await redis.stop();
  },
  async front({ hub: _ }, use) {
    const fronts: { stop(): void }[] = [];
    await use(async (options) => {
      const front = await startFront(options);
      fronts.push(front);
      return front;
    });
    for (const front of fronts) front.stop();
  },
  async context({ context }, use) {
    const faults: string[] = [];
    context.on(
      "console",
      (message) => /Content.Security.Policy/.test(message.text()) && faults.push(message.text()),
    );
    context.on("weberror", (error) => faults.push(error.error().message));
    await use(context);
    expect(faults).toEqual([]);
  },
  async signInAs({ page, app, hub }, use) {
    await use(async (account, options = {}) => {
      const { path = "/dashboard", orgs = [], scopes = [], provider = "huggingface" } = options;
      const granted = hub.state.accounts[account].memberships.filter(({ org }) => orgs.includes(org.name));
      const form = new FormData();
      form.set("account", account);
      for (const { org } of granted) form.append("org", org.id);
      // page.request shares the page's cookies, and is much quicker than drawing each screen.
      let response = await page.request.post(`${app.url}/oauth/signin/${provider}`, {
        form: { callbackUrl: "/logo.svg", scope: scopes.join(" ") },
      });
      for (let screen = 0; screen < 2 && response.url().includes("/interaction/"); screen++) {
        response = await page.request.post(response.url(), { form });
      }
      expect(response.url()).toBe(`${app.url}/logo.svg`);
      await page.goto(app.url + path);
    });
  },
});
