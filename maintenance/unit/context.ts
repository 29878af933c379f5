import { NextRequest } from "next/server";
import { vi } from "vitest";
import { BLANK_SETTINGS } from "@/e2e/support/app";
import { settingsOf } from "@/lib/auth";
import { HuggingFace } from "@/lib/huggingface";

export const SECRET = "0f1e2d3c4b5a69788796a5b4c3d2e1f0";

/** A request with these cookies to an app at https://app.example, which has this config. */
export async function contextWith(cookies = {}, { provider = {}, env = {}, ...config } = {}) {
  // The shell that runs the tests may name a Hub or a Redis of its own.
  for (const name of Object.keys(BLANK_SETTINGS)) vi.stubEnv(name, env[name] ?? "");
  vi.stubEnv("AUTH_SECRET", SECRET);
  vi.stubEnv("AUTH_URL", "https://app.example");
  const settings = await settingsOf({ providers: [HuggingFace(provider)], ...config })();
  const jar = new NextRequest("https://app.example").cookies;
  for (const [name, value] of Object.entries(cookies)) jar.set(name, value);
  return { settings, headers: new Headers(), jar, cookieBytes: 0 };
}
