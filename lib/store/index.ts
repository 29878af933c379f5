import { getConfig } from "../config";
import { singleton } from "../singleton";
import { memoryStore } from "./memory";
import { redisStore } from "./redis";
import type { Store } from "./store";

export function getStore(): Store {
  return singleton("store", () => {
    const { redisUrl } = getConfig();
    return redisUrl ? redisStore(redisUrl, memoryStore()) : memoryStore();
  });
}
