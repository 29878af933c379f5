// Encrypted records in the store, and writes that have to outlast an outage of Redis.
import { sleep } from "../../huggingface";
import { keepAliveFor } from "../base/next";
import { seal, unseal } from "../base/seal";
import type { Store } from "../store";

/** Stored records were sealed under this name, so it stays. */
const PURPOSE = "hf-auth.refresh";
const KEEP_ALIVE_MS = 25_000;

type Place = { store: Store; secrets: string[] };

/** Sets a value. If Redis is down, a serverless host is told to keep the process running for a while, to deliver it. */
export async function setReliably(store: Store, key: string, value: string, ms: number): Promise<void> {
  const { delivered } = await store.setReliably(key, value, ms);
  if (store.state() === "degraded")
    keepAliveFor(Promise.race([delivered, sleep(KEEP_ALIVE_MS, { keepsProcess: false })]));
}

export function sealRecord({ secrets }: Place, key: string, record: object, ms: number): Promise<string> {
  // The key goes inside, so that a record that is copied to another key does not open.
  return seal(secrets, PURPOSE, { ...record, key }, Math.ceil(ms / 1000) + 1);
}

export async function writeRecord(place: Place, key: string, record: object, ms: number): Promise<void> {
  await setReliably(place.store, key, await sealRecord(place, key, record, ms), ms);
}

/** Returns the record that was sealed for `key`, and stored under `name`. */
export async function readRecord<T>(
  { store, secrets }: Place,
  key: string,
  name: string = key,
): Promise<T | undefined> {
  const sealed = await store.get(name);
  const record = await unseal<T & { key: string }>(secrets, PURPOSE, sealed);
  // Version 0.3 used the key as the purpose.
  return record?.key === key ? record : unseal<T>(secrets, key, sealed);
}
