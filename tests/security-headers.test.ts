import { NextRequest } from "next/server";
import { expect, test, vi } from "vitest";
import { withSecurityHeaders } from "@/lib/security-headers";

vi.mock("@/auth", () => ({ auth: async () => null }));

test.each([
  ["/dashboard", true],
  ["/my/dashboard", false],
])("with plain NextAuth() in auth.ts, %s gets the script policy: %s", async (path, isStrict) => {
  const response = await withSecurityHeaders()(new NextRequest(`http://localhost${path}`), {});
  expect(response.headers.get("content-security-policy").includes("nonce-")).toBe(isStrict);
});
