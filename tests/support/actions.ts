// Lets a test call a Server Action with the real guards. It starts the sandbox, and stands in for Next.js's request.
// vitest.config.ts loads this file before each .test.ts file, so that the settings come before auth.ts.
import { NextRequest, NextResponse } from "next/server";
import { afterAll, afterEach, vi } from "vitest";
import { TEST_SECRET } from "@/e2e/support/app";
import { Visitor } from "@/e2e/support/visitor";
import { startSandbox } from "@/sandbox";
import type { AccountName } from "@/sandbox/accounts";
import { APPS } from "@/sandbox/apps";

const ORIGIN = "http://localhost:3000";
const CALLBACK = "/callback/huggingface?";

/** The sandbox. Change `hub.state` to set up roles and faults. */
export const hub = await startSandbox();
Object.assign(process.env, APPS.everyScope, {
  AUTH_HUGGINGFACE_ISSUER: hub.url,
  AUTH_SECRET: TEST_SECRET,
  AUTH_URL: ORIGIN,
});

let jar = new NextResponse().cookies;
vi.mock("server-only", () => ({}));
vi.mock("next/cache");
vi.mock("next/server", async (original) => ({
  ...(await original<object>()),
  after: (work: unknown) => typeof work === "function" && work(),
}));
vi.mock("next/headers", () => ({
  cookies: async () => jar,
  headers: async () =>
    new Headers({
      cookie: jar
        .getAll()
        .filter(({ value }) => value)
        .map(({ name, value }) => `${name}=${value}`)
        .join("; "),
    }),
}));

afterEach(() => {
  jar = new NextResponse().cookies;
  hub.reset();
});
afterAll(() => hub.stop());

/** Signs in through the real flow, for the rest of the test. */
export async function signInAs(
  account: AccountName,
  { orgs = [], scopes = [] }: { orgs?: string[]; scopes?: string[] } = {},
) {
  const { handlers, signIn } = await import("@/auth");
  const visitor = new Visitor();
  // `Visitor` is typed for a plain object, but also takes this, which can repeat `org`.
  const form = new URLSearchParams({ account });
  for (const { org } of hub.state.accounts[account].memberships)
    if (orgs.includes(org.name)) form.append("org", org.id);

  const start = await signIn("huggingface", { redirect: false }, { scope: scopes.join(" ") });
  let response = await visitor.open(start, undefined, CALLBACK);
  for (let screen = 0; screen < 2 && !response.headers.has("location"); screen++)
    response = await visitor.open(response.url, form as never, CALLBACK);
  const end = await handlers.GET(new NextRequest(response.headers.get("location") ?? ORIGIN));
  const page = end.headers.get("location");
  if (!page || page.includes("error="))
    throw new Error(`Signing in as ${account} failed, and ended on ${page}.`);
}
