// The files of two apps that adopt the project. One uses most of Auth.js, and one was written for version 0.1.

/** The options that are added to the guide's auth.ts. They record what happens, for `/api/seen` to report. */
export const ADOPTER_CONFIG = `
  basePath: "/auth",
  adapter,
  providers: [
    HuggingFace({ scopes: ["profile", "email"], issuer: process.env.HUB_IN_CODE, orgId: process.env.ORG_IN_CODE }),
    { id: "other", name: "Other", type: "oidc", checks: ["pkce", "state"] },
    Credentials({ authorize: ({ password, id }) => (password === "right" ? { id: String(id ?? "guest"), name: "Guest" } : null) }),
    GitHub,
  ],
  session: { maxAge: 20 * 3600 },
  pages: { newUser: "/welcome" },
  cookies: process.env.COOKIE_IN_CODE ? { sessionToken: JSON.parse(process.env.COOKIE_IN_CODE) } : undefined,
  logger: { error: (error) => note(\`logged \${(error as AuthError).type}\`) },
  callbacks: {
    authorized: ({ request, auth }) => request.nextUrl.pathname !== "/members" || Boolean(auth),
    signIn: ({ profile }) => (profile?.preferred_username === "pending-panda" ? "/waitlist" : profile?.preferred_username !== "member-meerkat"),
    jwt({ token, account, trigger, session }) {
      if (account && process.env.NO_SUB) return { name: token.name };
      if (account) return { ...token, plan: "free", copied: account.access_token?.startsWith("hf_oauth_") ? account.access_token : undefined };
      if (trigger === "update" && session.plan === "banned") return null;
      if (process.env.STAMP) token.seen = Math.random();
      return trigger === "update" ? { ...token, plan: session.plan } : token;
    },
    session: ({ session, token, user }) => ({ ...session, plan: token.plan, token, row: user.id }),
  },
  events: {
    signIn({ account }) {
      note(\`signIn \${account?.provider}\`);
      if (account?.provider === "huggingface") throw new Error("The event failed");
    },
    signOut: () => note("signOut"),
  },
`;

export const ADOPTER_IMPORTS = `import type { AuthError } from "next-auth";
import "next-auth/jwt";
import Credentials from "next-auth/providers/credentials";
import { adapter } from "@/db";
declare module "next-auth/jwt" { interface JWT { plan?: string } }
declare module "next-auth" { interface Session { plan?: string } }
export const notes: string[] = ((globalThis as { notes?: string[] }).notes ??= []);
const note = (text: string) => void notes.push(text);
`;

const heading = (text: string) => `export default function Page() { return <h1>${text}</h1>; }`;

export const ADOPTER_FILES = {
  "app/members/page.tsx": heading("Members"),
  "app/welcome/page.tsx": heading("Welcome"),
  "app/waitlist/page.tsx": heading("Waitlist"),
  "app/api/seen/route.ts": `import { auth, notes } from "@/auth";
import { db } from "@/db";
import { accounts, users } from "@/db/schema";
export const GET = auth(async (request) =>
  Response.json({ session: request.auth, notes, users: await db.select().from(users), accounts: await db.select().from(accounts) }),
);`,
  "app/client.tsx": `"use client";
import { signIn, signOut, useSession } from "next-auth/react";
export function Client() {
  const { data, update } = useSession();
  return (
    <section>
      <p>Client sees {data?.user?.name ?? "nobody"} {data?.plan}</p>
      <button onClick={() => signIn("huggingface")}>Client in</button>
      <button onClick={() => update({ plan: "team" })}>Client update</button>
      <button onClick={() => signOut()}>Client out</button>
    </section>
  );
}`,
  "app/page.tsx": `import { redirect } from "next/navigation";
import { AuthError } from "next-auth";
import { SessionProvider } from "next-auth/react";
import { auth, signIn, unstable_update } from "@/auth";
import { Client } from "./client";
export default async function Page() {
  const session = await auth();
  const plan: string | undefined = session?.plan;
  async function act(form: FormData) {
    "use server";
    const [verb, what] = String(form.get("do")).split(" ");
    if (verb === "plan") return void (await unstable_update({ plan: what }));
    if (verb === "scope") return signIn("huggingface", { redirectTo: "/" }, { scope: what });
    try {
      await signIn(verb, { password: what, redirectTo: "/" });
    } catch (error) {
      if (error instanceof AuthError) redirect(\`/?failed=\${error.type}\`);
      throw error;
    }
  }
  const verbs = ["huggingface", "other", "credentials right", "credentials wrong", "plan pro", "plan banned", "scope jobs"];
  return (
    <>
      <h1>Server sees {session?.user?.name ?? "nobody"} {plan}</h1>
      <form action={act}>{verbs.map((verb) => <button key={verb} name="do" value={verb}>{verb}</button>)}</form>
      <SessionProvider basePath="/auth"><Client /></SessionProvider>
    </>
  );
}`,
};

/** The wiring that version 0.1's manual gave. Never update it: every later release has to run it. */
export const VERSION_0_1_FILES = {
  "auth.ts": `import NextAuth from "next-auth";
import { HuggingFace } from "./lib/huggingface";
import { sessionOptions } from "./lib/session/auth-options";
export const huggingFace = HuggingFace({ scopes: ["profile", "email", "read-repos"], issuer: process.env.HUB_IN_CODE });
export const { handlers, auth, signIn, signOut } = NextAuth({ ...sessionOptions, providers: [huggingFace] });`,
  "proxy.ts": `import { NextResponse } from "next/server";
import { withSession } from "./lib/session/proxy";
export default withSession((request) => {
  if (request.nextUrl.pathname === "/me") return NextResponse.rewrite(new URL("/account", request.url));
});
export const config = { matcher: ["/((?!_next/|\\\\.well-known/|api/auth/).*)"] };`,
  "app/signin/page.tsx": `import { signIn } from "@/auth";
import { SignInButton } from "@/components/sign-in-button";
export default async function SignIn(props: { searchParams: Promise<{ callbackUrl?: string }> }) {
  const { callbackUrl = "/" } = await props.searchParams;
  async function start() {
    "use server";
    await signIn("huggingface", { redirectTo: callbackUrl });
  }
  return <form action={start}><SignInButton /></form>;
}`,
  "app/account/page.tsx": `import { signOut } from "@/auth";
import { requireScopes } from "@/lib/session";
export default async function Account() {
  const { user } = await requireScopes("read-repos");
  async function leave() {
    "use server";
    await signOut({ redirectTo: "/" });
  }
  return <form action={leave}><h1>Account of {user.handle}</h1><button type="submit">Sign out</button></form>;
}`,
  "app/api/orgs/[id]/route.ts": `import { guarded, requireOrg } from "@/lib/session";
export const GET = guarded(async (_, context: { params: Promise<{ id: string }> }) => {
  const org = await requireOrg((await context.params).id, { role: "admin" });
  return Response.json({ name: org.name });
});`,
};

/** What that manual told an app with callbacks of its own to do. */
export const VERSION_0_1_CALLBACKS = `callbacks: {
  authorized: ({ request, auth }) => request.nextUrl.pathname !== "/members" || Boolean(auth),
  jwt: async (params) => Object.assign(await sessionOptions.callbacks.jwt(params), { role: "editor" }),
  session: (params) => ({ ...sessionOptions.callbacks.session(params), role: params.token.role }),
},`;
