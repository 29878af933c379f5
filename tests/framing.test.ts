import { expect, test } from "vitest";
import { framingPolicy } from "@/lib/framing";

test.each([
  [[], "'none'"],
  [["self", " 'self' "], "'self' 'self'"],
  [
    [" https://www.example.com/ ", "https://example.com/help?page=2"],
    "https://www.example.com https://example.com",
  ],
  [
    ["https://*.example.com", "example.com", "http://localhost:*"],
    "https://*.example.com example.com http://localhost:*",
  ],
])("the sites %j may frame the app", (sites, sources) => {
  expect(framingPolicy(sites)).toBe(`frame-ancestors ${sources}`);
});

test.each([
  "",
  "*",
  "https://a.example, https://b.example",
  "a.example; script-src *",
  "htps://a.example",
  "https//a.example",
  "none",
])("%j is refused as a site", (site) =>
  expect(() => framingPolicy([site])).toThrow(`has ${JSON.stringify(site)}`),
);
