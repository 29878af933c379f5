import { expect, test, vi } from "vitest";
import { seal } from "@/lib/auth/base/seal";
import { readSession } from "@/lib/auth/session/read";
import { recallResult, rememberResult, resultKey } from "@/lib/auth/session/results";
import { findWaiting, keepWaiting, noteReceipt } from "@/lib/auth/session/waiting";
import { contextWith } from "./context";

const { settings } = await contextWith();
const tokensOf = (name) => ({ accessToken: name.padEnd(1000, "x"), refreshToken: name });

test("a busy spell pushes no waiting tokens out of memory", async () => {
  await keepWaiting(settings, "session", tokensOf("new"), { held: tokensOf("old"), spent: tokensOf("old") });
  for (let count = 0; count < 400; count++)
    await settings.store.set(`other:${count}`, "x".repeat(50_000), 60_000);
  expect(await settings.store.get("other:0")).toBeUndefined();
  expect(await findWaiting(settings, "session", tokensOf("old"))).toMatchObject({ tokens: tokensOf("new") });
  expect(await findWaiting(settings, "session", tokensOf("older"))).toBeUndefined();
});

test("refreshes derive no key of their own, and a record does not open under another's name", async () => {
  const result = { status: "refreshed", tokens: tokensOf("new") };
  const [first, second] = [tokensOf("first"), tokensOf("second")];
  await Promise.all([
    rememberResult(settings, resultKey(first), result, 60_000),
    seal(settings.secrets, "cookie", {}, 60),
  ]);
  const importKey = vi.spyOn(crypto.subtle, "importKey");
  for (let count = 0; count < 250; count++) {
    const tokens = tokensOf(String(count));
    expect(await recallResult(settings, tokens)).toBeUndefined();
    await rememberResult(settings, resultKey(tokens), result, 60_000);
    expect(await recallResult(settings, tokens)).toMatchObject(result);
  }
  await seal(settings.secrets, "cookie", {}, 60);
  expect(importKey).not.toHaveBeenCalled();
  await settings.store.set(resultKey(second), await settings.store.get(resultKey(first)), 60_000);
  expect(await recallResult(settings, second)).toBeUndefined();
});

test("a request does not wait for its receipt", async () => {
  const context = await contextWith();
  const get = vi.spyOn(context.settings.store, "get").mockReturnValue(new Promise(() => {}));
  const tokens = { ...tokensOf("refreshed"), issuedAt: Date.now(), expiresAt: Date.now() + 3_600_000 };
  const session = {
    claims: {},
    sid: "sid",
    sequence: 1,
    stored: { format: 2 },
    hub: { userId: "id", tokens, signedInAt: 1 },
  };
  expect(await readSession(context, { session, names: [], staleNames: [] })).toMatchObject({ session });
  expect(get).toHaveBeenCalledExactlyOnceWith("waiting:sid");
  get.mockRestore();
});

test("a receipt is recorded once, and its promise, which holds on to its request, is not kept", async () => {
  const get = vi.spyOn(settings.store, "get");
  const session = {
    sid: "received",
    hub: { tokens: { ...tokensOf("received"), issuedAt: 2 }, signedInAt: 1 },
  };
  const receipt = noteReceipt(settings, session);
  expect(noteReceipt(settings, session)).toBe(receipt);
  await receipt;
  expect(noteReceipt(settings, session)).toBeUndefined();
  expect(get).toHaveBeenCalledOnce();
});
