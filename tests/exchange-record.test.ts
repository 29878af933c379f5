import { expect, test } from "vitest";
import { parseRecord } from "@/lib/exchange/record";

test("a version 2 record opens whole", () => {
  const line =
    '{"v":2,"id":"1","at":"2026-01-02T03:04:05.000Z","orgId":"o","actor":{"via":"company","id":"e","name":"okta"},"email":"b@example.com","scopes":["openid"],"outcome":"issued","grantedScopes":["openid","jobs"],"extraScopes":["jobs"],"expiresAt":"2026-01-02T11:04:05.000Z"}';
  expect(parseRecord(line)).toEqual(JSON.parse(line));
});

test("a version 1 record opens whole", () => {
  const line =
    '{"v":1,"id":"1","at":"2026-01-02T03:04:05.000Z","orgId":"o","actor":{"via":"dashboard","id":"u","name":"ann"},"email":"b@example.com","scopes":["openid"],"outcome":"issued","grantedScopes":["openid"],"expiresAt":"2026-01-02T11:04:05.000Z"}';
  expect(parseRecord(line)).toEqual(JSON.parse(line));
  expect(parseRecord("{damaged")).toBeUndefined();
  for (const damage of [
    { v: 3 },
    { at: "soon" },
    { actor: { via: "post" } },
    { scopes: "openid" },
    { email: {} },
  ]) {
    expect(parseRecord(JSON.stringify({ ...JSON.parse(line), ...damage }))).toBeUndefined();
  }
});
