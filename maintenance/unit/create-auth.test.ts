import { workAsyncStorage } from "next/dist/server/app-render/work-async-storage.external.js";
import { NextRequest } from "next/server";
import GitHub from "next-auth/providers/github";
import StockHuggingFace from "next-auth/providers/huggingface";
import { beforeEach, expect, test, vi } from "vitest";
import { createAuth } from "@/lib/auth";
import { assertNextVersion } from "@/lib/auth/base/next-version";
import { newLoginPrompt } from "@/lib/auth/sign-in/bridge";
import { HuggingFace } from "@/lib/huggingface";
import { contextWith, SECRET } from "./context";

// Next.js's server sets this global, and its storage does not work without it.
await vi.hoisted(async () => Object.assign(globalThis, await import("node:async_hooks")));
beforeEach(() => void vi.spyOn(console, "warn").mockImplementation(() => {}));
const hub = HuggingFace({ clientId: "id" });

test.each([
  [{ providers: [hub], session: { strategy: "database" } }, /Database sessions.*"jwt"/],
  [{ providers: [GitHub] }, /needs HuggingFace\(\)/],
  [{ providers: [StockHuggingFace] }, /stock provider/],
  [{ providers: [hub, { id: "passkey", type: "webauthn" }] }, /WebAuthn provider is not supported/],
  [{ providers: [hub, hub] }, /twice/],
  [{ providers: [HuggingFace({ clientId: "id", token: "https://hub.example/token" })] }, /Set issuer/],
  [{ providers: [hub], bridge: { providerId: "okta" } }, /"okta", which is not in providers/],
])("config %# is refused at once, with the alternative", (config, message) => {
  expect(() => createAuth(config)).toThrow(message);
});

test.each([
  ["16.0.10", 1],
  ["16.2.11", 1],
  ["16.5.1", 1],
  ["16.5.2-canary.3", 1],
  ["16.5.2", 0],
  ["16.10.0", 0],
  ["17.0.0-canary.1", 0],
])("Next.js %s is accepted, with %i warnings", (version, count) => {
  assertNextVersion(version);
  assertNextVersion(version);
  expect(console.warn.mock.calls).toEqual(Array(count).fill([expect.stringContaining("Upgrade to 16.5.2")]));
});

test("Next.js 15.5 is accepted, with a warning before its oldest safe version", () => {
  for (const version of ["15.5.31", "15.5.9"]) assertNextVersion(version);
  expect(console.warn.mock.calls).toEqual([[expect.stringMatching(/15\.5\.9 .*Upgrade to 15\.5\.31/)]]);
});

test("an earlier Next.js and the Edge runtime are refused, with the fix", async () => {
  for (const version of ["14.2.30", "15.4.11"])
    expect(() => assertNextVersion(version)).toThrow("needs Next.js 15.5");
  vi.stubEnv("NEXT_RUNTIME", "edge");
  await expect(import("@/lib/auth/base/refuse-edge?again")).rejects.toThrow(
    /Edge runtime. Rename middleware.ts to proxy.ts/,
  );
});

test("a Next.js whose internals no longer name the caller is logged once, and a test without Next.js is not", async () => {
  const proxy = createAuth({ providers: [hub] }).withSession();
  const run = () => proxy(new NextRequest("https://app.example/.well-known/oauth-cimd"), {});
  const lines = () => console.warn.mock.calls.flat().filter((line) => line.includes("next_changed"));
  await run();
  vi.stubEnv("NEXT_RUNTIME", "nodejs");
  await workAsyncStorage.run({ page: "/" }, run);
  expect(lines()).toEqual([]);
  for (const store of [{ route: "/" }, { page: "/proxy" }]) await workAsyncStorage.run(store, run);
  expect(lines()).toEqual([expect.stringMatching(/took a proxy for a page.*workAsyncStorage/)]);
});

test("auth as a proxy is refused, bare or as a wrapper", async () => {
  const { auth } = createAuth({ providers: [hub] });
  const call = [new NextRequest("https://app.example"), { waitUntil() {} }];
  expect(() => auth(...call)).toThrow("withSession()");
  await expect(auth(() => {})(...call)).rejects.toThrow("withSession()");
});

test("the config wins over the environment, and the CIMD document follows its base path", async () => {
  const env = { AUTH_HUGGINGFACE_ISSUER: "https://environment.example" };
  const { settings } = await contextWith(
    {},
    {
      env,
      secret: "a-secret-that-is-set-in-code",
      basePath: "/auth/",
      provider: { issuer: "https://code.example" },
    },
  );
  expect(settings).toMatchObject({
    secrets: ["a-secret-that-is-set-in-code"],
    issuer: "https://code.example",
    provider: { clientMetadata: { redirect_uris: ["https://app.example/auth/callback/huggingface"] } },
  });
});

test("an HF_OAUTH_ORG_ID that the config leaves out lets nobody in", async () => {
  const env = { HF_OAUTH_ORG_ID: "a".repeat(24) };
  expect((await contextWith({}, { env })).settings.ready).toBe(false);
  expect((await contextWith({}, { env, provider: { orgId: "b".repeat(24) } })).settings).toMatchObject({
    ready: true,
    orgId: "b".repeat(24),
  });
});

test("the Host header is the origin only for an app that trusts it and has no other", async () => {
  vi.stubEnv("AUTH_SECRET", SECRET);
  const origin = async (trustHost) =>
    (
      await createAuth({ providers: [hub], trustHost }).auth.settings(
        new Headers({ host: "visited.example" }),
      )
    ).origin;
  expect([await origin(undefined), await origin(true)]).toEqual(["", "https://visited.example"]);
  vi.stubEnv("AUTH_URL", ' "https://app.example" ');
  expect(await origin(true)).toBe("https://app.example");
});

test.each([
  [{ secret: [undefined, SECRET] }, "secret[0] is not set"],
  [{ secret: [" ", SECRET] }, "secret[0] is not set"],
  [{ secret: [SECRET, "short"] }, "secret[1] is under 16 characters"],
  [{ secret: "change-me-before-you-deploy" }, "secret is a placeholder"],
  [{ session: { maxAge: Number(undefined) } }, "session.maxAge must be a number"],
  [{ profileCacheSeconds: "60" }, "profileCacheSeconds must be a number"],
  [{ provider: { clientId: "an id" } }, "clientId has a space"],
  [{ provider: { clientSecret: "secret" } }, "Set both, or neither"],
])("the option %j gets the check that a variable would, and lets nobody in", async (config, message) => {
  expect((await contextWith({}, config)).settings).toMatchObject({
    ready: false,
    problems: [{ message: expect.stringContaining(message) }],
  });
});

test("an earlier secret may be unset, and options work as they were pasted", async () => {
  const provider = { clientId: ' "id" ', orgId: ` ${"A".repeat(24)}\n` };
  expect((await contextWith({}, { secret: [SECRET, undefined], provider })).settings).toMatchObject({
    ready: true,
    secrets: [SECRET],
    orgId: "a".repeat(24),
    provider: { clientId: "id" },
  });
});

test.each([
  [{ issuer: "https://accounts.google.com" }, "select_account"],
  [{ issuer: "https://accounts.google.com", options: { issuer: "https://id.example" } }, "login"],
])("after a sign-out, the provider %j is sent the prompt %s", (provider, prompt) => {
  expect(newLoginPrompt(provider)).toBe(prompt);
});
