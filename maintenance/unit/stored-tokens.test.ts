import { expect, test, vi } from "vitest";
import { seal } from "@/lib/auth/base/seal";
import { findWaiting, keepWaiting, recall, remember, resultKey } from "@/lib/auth/session/stored-tokens";
import { contextWith } from "./context";

const { settings } = await contextWith();
const tokensOf = (name) => ({ accessToken: name.padEnd(1000, "x"), refreshToken: name });

test("a busy spell pushes no waiting tokens out of memory", async () => {
  await keepWaiting(settings, "session", tokensOf("old"), tokensOf("new"));
  for (let count = 0; count < 400; count++)
    await settings.store.set(`other:${count}`, "x".repeat(50_000), 60_000);
  expect(await settings.store.get("other:0")).toBeUndefined();
  expect(await findWaiting(settings, "session", tokensOf("old"))).toMatchObject({ tokens: tokensOf("new") });
  expect(await findWaiting(settings, "session", tokensOf("older"))).toBeUndefined();
});

test("refreshes derive no key of their own, and a record does not open under another's name", async () => {
  const result = { status: "refreshed", tokens: tokensOf("new") };
  await Promise.all([remember(settings, "first", result, 60_000), seal(settings.secrets, "cookie", {}, 60)]);
  const importKey = vi.spyOn(crypto.subtle, "importKey");
  for (let count = 0; count < 250; count++) {
    const key = resultKey(tokensOf(String(count)));
    expect(await recall(settings, key)).toBeUndefined();
    await remember(settings, key, result, 60_000);
    expect(await recall(settings, key)).toMatchObject(result);
  }
  await seal(settings.secrets, "cookie", {}, 60);
  expect(importKey).not.toHaveBeenCalled();
  await settings.store.set("second", await settings.store.get("first"), 60_000);
  expect(await recall(settings, "second")).toBeUndefined();
});
