// What the model test drives: two instances behind one address, their clock, and their Redis.
import { expect } from "@playwright/test";
import { createClient } from "redis";
import { TEST_SECRET } from "../../../e2e/support/app";
import type { startRedis } from "../../../e2e/support/redis";
import type { TestApp } from "../../../e2e/support/test-app";
import { seal, unseal } from "../../../lib/auth/base/seal";
import type { Sandbox } from "../../../sandbox";
import { FRESH_CHECK } from "./model-steps";

export type Redis = Awaited<ReturnType<typeof startRedis>>;

/** The parts of a session cookie that the model reads. */
export interface Cookie {
  order: number;
  hub: { userId: string; tokens: { accessToken: string; refreshToken: string; expiresAt: number } };
}

const SHORTEN_LIFETIMES = `for _, key in ipairs(redis.call("KEYS", "*")) do
  local left = redis.call("PTTL", key)
  if left > 0 then redis.call("PEXPIRE", key, left - ARGV[1]) end
end`;

export class Site {
  /** The instance that gets the next request. */
  instance = 0;
  /** How far the instances' clocks are ahead. */
  seconds = 0;
  isStalled = false;
  private redisSeconds = 0;
  private outagesCaused = 0;
  private readonly cookieName: string;
  private readonly owners = new Map<string, string | undefined>();

  constructor(
    readonly url: string,
    readonly hub: Sandbox,
    private readonly apps: TestApp[],
    readonly redis?: Redis,
  ) {
    this.cookieName = `hf-auth.${new URL(url).port}.session`;
  }

  async reset(): Promise<void> {
    this.hub.reset();
    this.seconds = this.redisSeconds = 0;
    await Promise.all(this.apps.map((app) => app.forget()));
    await this.resumeRedis();
  }

  async advance(seconds: number): Promise<void> {
    this.seconds += seconds;
    await Promise.all(this.apps.map((app) => app.advance(seconds)));
    if (!this.isStalled) await this.advanceRedis();
  }

  stallRedis(): void {
    this.isStalled = this.redis?.process.kill("SIGSTOP") ?? false;
  }

  /** Returns once both instances use Redis again, and so have delivered their sign-outs. */
  async resumeRedis(): Promise<void> {
    if (!this.redis) return;
    this.redis.process.kill("SIGCONT");
    this.isStalled = false;
    await this.advanceRedis();
    // A fresh check asks the store before the Hub, so a made-up token will do.
    const tokens = { accessToken: "none", scopes: [], issuedAt: 0, expiresAt: Date.now() + 86_400_000 };
    const hf = { v: 2, sid: "witness", order: 0, hub: { issuer: this.hub.url, userId: "witness", tokens } };
    const cookie = `${this.cookieName}=${await seal([TEST_SECRET], this.cookieName, { hf }, 86_400)}`;
    for (const { url } of this.apps) {
      const page = async () =>
        (await fetch(url + FRESH_CHECK, { headers: { cookie }, redirect: "manual" })).text();
      await expect.poll(page, { intervals: [20] }).not.toContain("cannot be confirmed right now");
    }
    this.outagesCaused = this.outages();
  }

  /** Whether the instances can count on Redis. On a busy machine it can time out with no stall. */
  sharesState(): boolean {
    return Boolean(this.redis) && !this.isStalled && this.outages() === this.outagesCaused;
  }

  /** The sessions in a Cookie header or in Set-Cookie lines, highest order first. */
  async sessionsIn(cookies: string): Promise<Cookie[]> {
    const values = [...cookies.matchAll(/\.session(?:-\w+)?=([^;]+)/g)].map(([, value]) => value);
    const payloads = await Promise.all(values.map((value) => unseal([TEST_SECRET], this.cookieName, value)));
    return payloads.map((payload) => payload?.hf as Cookie).sort((a, b) => b.order - a.order);
  }

  /** The id of the account that the sandbox issued a token to. Ask before the token is revoked. */
  async ownerOf(accessToken: string): Promise<string | undefined> {
    if (!this.owners.has(accessToken)) {
      const faults = this.hub.state.faults.splice(0);
      const headers = { authorization: `Bearer ${accessToken}` };
      const { sub } = await (await fetch(`${this.hub.url}/oauth/userinfo`, { headers })).json();
      this.owners.set(accessToken, sub);
      this.hub.state.faults.push(...faults);
    }
    return this.owners.get(accessToken);
  }

  private outages(): number {
    return this.apps.flatMap((app) => app.logged("redis_unavailable")).length;
  }

  // Redis keeps the real time, so its keys would outlast the lifetimes that the instances gave them.
  private async advanceRedis(): Promise<void> {
    if (!this.redis || this.redisSeconds === this.seconds) return;
    const client = await createClient({ url: this.redis.url, RESP: 2 }).connect();
    await client.eval(SHORTEN_LIFETIMES, { arguments: [String((this.seconds - this.redisSeconds) * 1000)] });
    client.destroy();
    this.redisSeconds = this.seconds;
  }
}
