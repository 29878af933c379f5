// What an adopter goes on to add to the app of the package's README.

/** Replaces the start of the list of providers. With OWN_PAGE, the app has a sign-in page of its own. */
export const GUEST_CONFIG = `pages: { signIn: process.env.OWN_PAGE },
providers: [Credentials({ authorize: () => ({ id: "guest", name: "Guest" }) }), `;

export const MORE_FILES = {
  "app/links/page.tsx": `import Link from "next/link";
import { SignInButton } from "next-huggingface-auth/button";
export default function Page() {
  return <><Link href="/">Home</Link><Link href="/account">Account</Link><p><SignInButton size="xl" /></p></>;
}`,
  // A Client Component, on a page that undoes Tailwind's reset.
  "app/plain/page.tsx": `"use client";
import { SignInButton } from "next-huggingface-auth/button";
export default function Page() {
  return <><style>{"html, body, button, svg { all: revert }"}</style><SignInButton size="xl" /></>;
}`,
  "app/members-login/page.tsx": `import { redirect } from "next/navigation";
import { Suspense } from "react";
import { auth } from "@/auth";
async function Login() {
  if (await auth()) redirect("/");
  return <h1>Members only</h1>;
}
export default function Page() { return <Suspense><Login /></Suspense>; }`,
  // Outside guarded, a guard redirects with next/navigation, of which a route handler needs the server's version.
  "app/api/away/route.ts": `import { requireScopes } from "@/auth";
export const GET = async () => Response.json((await requireScopes("jobs")).user);`,
};

export const JEST_FILES = {
  "jest.config.mjs": `import nextJest from "next/jest.js";
export default nextJest({ dir: "./" })({});`,
  "jest.test.js": `import { renderToString } from "react-dom/server";
import { SignInButton } from "next-huggingface-auth/button";
import { notesRepo } from "./app/actions";
jest.mock("next/headers", () => ({ headers: () => new Headers(), cookies: () => new (require("next/server").NextResponse)().cookies }));
test("a stranger is refused", () => expect(notesRepo()).rejects.toMatchObject({ denial: { reason: "signed_out" } }));
test("the button renders", () => expect(renderToString(<SignInButton />)).toContain("Sign in with Hugging Face"));`,
};

const IS = "const is = <T,>() => <U extends T>(value: 0 extends 1 & U ? never : U) => value;";

/** Each is compiled on its own. `is` accepts a value of that type, and refuses `any`. */
export const TYPE_FILES = {
  "plain.ts": `import { getSession, useSession } from "next-auth/react";
import { HuggingFace } from "next-huggingface-auth/provider";
${IS}
is<string | undefined>()(useSession().data?.user?.handle);
is<string[] | undefined>()((await getSession())?.user?.scopes);
const required = useSession({ required: true });
if (required.status === "authenticated") is<boolean | undefined>()(required.data.user?.bridged);
export const provider = HuggingFace({
  profile: ({ sub, preferred_username, orgs }) => ({ id: is<string>()(sub), name: preferred_username ?? orgs[0]?.name }),
});`,
  "guarded.ts": `import { NextRequest } from "next/server";
import { guarded } from "./auth";
type Context = { params: Promise<{ id: string }> };
const request = new NextRequest("https://app.example");
const one = guarded(async ({ nextUrl }) => new Response(nextUrl.href));
const two = guarded<Context>(async (_, { params }) => new Response((await params).id));
const optional = guarded(async (_, context?: Context) => Response.json(await context?.params));
const plain = guarded((incoming: Request) => new Response(incoming.url));
void [one(request), one(request, {}), optional(request), plain(new Request("https://app.example"))];
void two(request, { params: Promise.resolve({ id: "1" }) });
// @ts-expect-error This handler does need its context.
void two(request);`,
  "augmented.ts": `import type { DefaultSession } from "next-auth";
import { useSession } from "next-auth/react";
${IS}
declare module "next-auth" {
  interface User { handle: string; scopes?: number }
  interface Session { plan: string; user: { id: string } & DefaultSession["user"] }
}
const { data } = useSession();
if (data) {
  is<string>()(data.user.handle + data.user.id + data.plan);
  is<string>()(data.user.handle);
  data.user.scopes = 1;
  is<boolean | undefined>()(data.user.bridged);
}`,
};
