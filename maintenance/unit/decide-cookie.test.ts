import { expect, test } from "vitest";
import { decideCookie } from "@/lib/auth/session/decide-cookie";

const before = { claims: { name: "Old" }, sid: "sid", sequence: 1, stored: { format: 2 } };
const renamed = { ...before, claims: { name: "New" } };
const refreshed = { ...before, hub: { tokens: { accessToken: "new" } } };

test.each([
  ["nothing has changed", { session: before }, "keep"],
  ["a claim has changed", { session: renamed }, renamed],
  ["it is due to be extended", { session: before, due: "rewrite" }, before],
  ["it has ended, even with new tokens", { hasEnded: true, refreshed }, "remove"],
  ["it was signed out during a refresh", {}, "keep"],
  ["the jwt callback threw", { callbackFailed: true, due: "rewrite" }, "keep"],
  ["the jwt callback threw after a refresh", { callbackFailed: true, refreshed, due: "refresh" }, refreshed],
  [
    "the new token was dead on arrival",
    { session: refreshed, refreshed, due: "refresh", fault: "outage" },
    refreshed,
  ],
  ["a refresh gave nothing", { session: renamed, due: "refresh" }, "keep"],
  ["the proxy's refresh failed", { session: renamed, fault: "refused" }, "keep"],
])("the cookie's fate when %s", (_, now, expected) => expect(decideCookie(before, now)).toBe(expected));

test("format 1 is written again even when a refresh gave nothing", () => {
  const old = { ...before, stored: { format: 1 } };
  expect(decideCookie(old, { session: old, due: "refresh", fault: "outage" })).toBe(old);
});
