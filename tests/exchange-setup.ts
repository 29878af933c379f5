// A sandbox with the exchange app. A test file that imports this has to spy on the policy's module.
import { afterAll, afterEach, beforeEach, vi } from "vitest";
import { getConfig } from "@/lib/config";
import { readHistory } from "@/lib/exchange/audit";
import { policy } from "@/lib/exchange/policy";
import { startSandbox } from "@/sandbox";
import { APPS } from "@/sandbox/apps";

beforeEach(() => void vi.spyOn(console, "warn").mockImplementation(() => {}));

export const hub = await startSandbox();
for (const [name, value] of Object.entries({
  ...APPS.exchange,
  AUTH_HUGGINGFACE_ISSUER: hub.url,
  REDIS_URL: "",
}))
  vi.stubEnv(name, value);
export const { exchange } = getConfig();
afterEach(() => {
  hub.reset();
  vi.mocked(policy).mockReset();
});
afterAll(() => hub.stop());

export const history = async (orgId) => (await readHistory(orgId)).records;
export const logged = (event) =>
  vi
    .mocked(console.warn)
    .mock.calls.map(([line]) => JSON.parse(line))
    .filter((line) => line.event === event);
