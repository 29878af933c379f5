import { afterAll, afterEach, beforeEach, expect, vi } from "vitest";
import { createTokenVault, HuggingFace } from "@/lib/huggingface";
import { startSandbox } from "@/sandbox";
import { authorize, clientOf } from "../support/grants";

export const SECRET = "a-secret-that-only-loopback-tests-use";
export const hub = await startSandbox();
export const ADMIN = hub.state.accounts.admin.id;
afterAll(() => hub.stop());
afterEach(() => hub.reset());
beforeEach(() => void vi.stubEnv("HF_OAUTH_ORG_ID", ""));

/** A storage in memory. `before` and `after` run around each call, and may throw or wait. */
export function memoryStorage() {
  const storage = {
    rows: new Map(),
    before: (_method) => {},
    after: () => {},
    async get(key) {
      await storage.before("get");
      return storage.rows.get(key);
    },
    async swap(key, expected, next) {
      await storage.before("swap");
      if (storage.rows.get(key) !== expected) return false;
      if (next === undefined) storage.rows.delete(key);
      else storage.rows.set(key, next);
      await storage.after();
      return true;
    },
  };
  return storage;
}

export const vaultOn = (storage, { secret = SECRET, create = createTokenVault, ...client } = {}) =>
  create({ provider: HuggingFace({ ...clientOf(hub.url), ...client }), storage, secret });

/** A vault with the admin's grant, whose token has `seconds` left. */
export async function granted(seconds = 30) {
  const storage = memoryStorage();
  const vault = vaultOn(storage);
  const account = await authorize(hub.url, "admin");
  await vault.save({ ...account, expires_in: seconds });
  return { storage, vault, account };
}

export const refreshes = () => hub.seen("refresh_token").length;

export async function expectToWork({ accessToken, hubUrl }) {
  const { status } = await fetch(`${hubUrl}/api/whoami-v2`, {
    headers: { authorization: `Bearer ${accessToken}` },
  });
  expect(status).toBe(200);
}

/** Returns a function that moves the time of day forward, and with `elapsed` the stopwatch too. */
export function clock({ stopped = false } = {}) {
  const start = Date.now();
  const [date, watch] = [stopped ? () => start : Date.now, performance.now.bind(performance)];
  let [dateOffset, watchOffset] = [0, 0];
  vi.spyOn(Date, "now").mockImplementation(() => date() + dateOffset);
  vi.spyOn(performance, "now").mockImplementation(() => watch() + watchOffset);
  return (seconds, { elapsed = true } = {}) => {
    dateOffset += seconds * 1000;
    if (elapsed) watchOffset += seconds * 1000;
  };
}
