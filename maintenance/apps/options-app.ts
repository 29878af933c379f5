// The starter with an owner's ordinary options and routes. Variables switch the options on, so one build serves all.
import { readFileSync } from "node:fs";
import { test as base, expect } from "../../e2e/fixtures";
import { Visitor } from "../../e2e/support/visitor";
import { startSandbox } from "../../sandbox";
import { buildCopy } from "../support/copy";
import { oncePerRun } from "../support/folders";
import { filesIn } from "../support/manual";

const AUTH = `import { inspect } from "node:util";
import { headers } from "next/headers";
import type { Adapter, AdapterUser } from "next-auth/adapters";
import Credentials from "next-auth/providers/credentials";
import { type AuthConfig, createAuth } from "@/lib/auth";
import { companySignIn } from "@/lib/exchange"; // feature: token-exchange
import { customFetch, HuggingFace, type TokenVault } from "@/lib/huggingface";
export { authConfig, huggingFace } from "@/lib/session/auth-exports";
const { env } = process;
const rows: Record<string, AdapterUser> = ((globalThis as { rows?: {} }).rows ??= {});
// What the app's own code was given, for /api/ways/seen to report.
type Seen = { grants: object[]; errors: string[]; fields: Record<string, string[]> };
export const seen = ((globalThis as { seen?: Seen }).seen ??= { grants: [], errors: [], fields: {} });
const noteFields = (place: string, given?: object | null) =>
  void (given && (seen.fields[place] = Object.entries(given).flatMap(([name, value]) => (value ? name : []))));
const vault: TokenVault = {
  get: () => Promise.reject(new Error("No job runs here")),
  async save(account) {
    if (env.VAULT === "fails") throw new Error("The disk is full");
    seen.grants.push({ userId: account?.providerAccountId, scopes: account?.scope?.split(" ").sort() });
  },
  async delete() {},
};
// A Hub that answers every sign-in with one and the same refresh token.
const withOneRefreshToken: typeof fetch = async (url, init) => {
  const response = await fetch(url, init);
  return String(url).endsWith("/oauth/token") ? Response.json({ ...(await response.json()), refresh_token: "one" }) : response;
};
const adapter: Adapter = {
  createUser: (user) => (env.ROWS === "fails" ? Promise.reject(new Error("The database is down")) : (rows[user.id] = user)),
  getUser: (id) => rows[id] ?? null,
  getUserByEmail: (email) => Object.values(rows).find((row) => row.email === email) ?? null,
  getUserByAccount: ({ provider, providerAccountId }) => rows[provider + providerAccountId] ?? null,
  linkAccount(account) {
    noteFields("adapter", account);
    Object.assign(rows, { [account.provider + account.providerAccountId]: rows[account.userId] });
  },
};
const config: AuthConfig = {
  providers: [
    HuggingFace({
      orgId: env.ORG,
      ...(env.ONE_REFRESH_TOKEN && { [customFetch]: withOneRefreshToken }),
      ...(env.OWN_PROFILE && { profile(profile, tokens) {
        noteFields("profile", tokens);
        return { id: String(profile.sub), name: env.OWN_PROFILE };
      } }),
    }),
    Credentials({ authorize({ user }) {
      const guest = JSON.parse(String(user));
      if (guest) rows[guest.id] ??= guest;
      return guest;
    } }),
    ...(env.AUTH_OTHER_ISSUER ? [{ id: "other", name: "Other", type: "oidc" as const, idToken: false }] : []),
  ],
  basePath: "/oauth",
  pages: { signIn: "/signin", signOut: "/signout", denied: "/denied", home: "/dashboard", verifyRequest: "/sent" },
  secret: env.OLD ? ([env.NEW, env.OLD] as string[]) : undefined,
  adapter: env.ROWS ? adapter : undefined,
  vault: env.VAULT ? vault : undefined,
  logger: env.LOGGER ? { error: (error) => void seen.errors.push(inspect(error, { depth: null })) } : undefined,
  session: { strategy: "jwt", maxAge: env.MAX_AGE ? Number(env.MAX_AGE) : undefined },
  cookies: env.TENANTS ? { sessionToken: { options: { domain: env.TENANTS } } } : undefined,
  ...JSON.parse(env.OPTIONS ?? "{}"),
  events: env.EVENTS ? { signIn: async (): Promise<void> => void console.log(\`signed in after \${(await auth())?.user?.name}\`) } : undefined,
  callbacks: {
    authorized({ request, auth }) {
      if (auth || !(env.LOCKED || request.nextUrl.pathname.endsWith("/members"))) return true;
      if (env.LOCKED?.startsWith("http")) return Response.redirect(env.LOCKED);
      return env.LOCKED === "redirect" ? Response.redirect(new URL("/signin", request.url)) : false;
    },
    signIn({ account, profile }) {
      noteFields("signIn", account);
      if (env.VERDICT && account?.type !== "credentials") return JSON.parse(env.VERDICT);
      return profile?.preferred_username !== "pending-panda";
    },
    jwt({ token, user, account, trigger, session }) {
      noteFields("jwt", account);
      if (account && env.JWT === "throws") throw new Error("The jwt callback failed");
      if (account && env.JWT === "null") return null;
      if (env.JWT === "fails later" && !account && (trigger || Date.now() - Number(token.since) > 600_000)) throw new Error("The database is down");
      if (account) return { ...token, ...(account.type === "credentials" && user), since: Date.now() };
      if (session?.user?.name) return { ...token, name: session.user.name };
      return Date.now() - Number(token.since) > Number(env.BAN_AFTER_MS) ? null : token;
    },
    redirect({ url, baseUrl }) {
      if (env.REDIRECT_THROWS && url.includes("bye")) throw new Error("The redirect callback failed");
      const target = new URL(url, baseUrl);
      return target.origin === baseUrl || target.hostname.endsWith(\`.\${env.TENANTS}\`) ? target.href : baseUrl;
    },
  },
};
const company = companySignIn(); // feature: token-exchange
Object.assign(config, { providers: [...config.providers, ...company.providers], bridge: company.bridge }); // feature: token-exchange
export const { handlers, auth, signIn, signOut, unstable_update, cimd, withSession, guarded, requireUser, requireScopes,
  requireOrg, checkUser, checkScopes, checkOrg, checkProfile, hubFiles } = createAuth(env.LAZY ? () => headers().then(() => config) : config);`;

const PROXY = `import { type NextProxy, NextResponse } from "next/server";
import { auth, requireUser, withSession } from "@/auth";
import { withSecurityHeaders } from "@/lib/security-headers";
import { withSession as oldWithSession } from "@/lib/session/proxy";
const ours = withSecurityHeaders(withSession(async (request) => {
  const { pathname, search, href } = request.nextUrl;
  // What next-intl does: it sends each path to its twin with a locale.
  // On a server bound to 127.0.0.1, Next.js passes a rewritten request through the proxy again.
  if (request.headers.has("x-seen")) return;
  request.headers.set("x-seen", "1");
  if (process.env.LOCALE && !pathname.startsWith("/de/")) return NextResponse.redirect(new URL(\`/de\${pathname}\${search}\`, request.url));
  if (process.env.LOCALE) return NextResponse.rewrite(new URL(pathname.slice(3) + search, request.url));
  if (pathname === "/proxy/url") return Response.json([request.url, href]);
  if (pathname === "/proxy/rewrite") return NextResponse.rewrite(new URL("/ways/auth", request.url));
  if (pathname === "/proxy/throws") throw new Error("The proxy failed");
  if (pathname === "/proxy/guard") return new Response(\`[\${(await requireUser()).name}]\`);
  if (pathname === "/proxy/auth") return new Response(\`[\${(await auth())?.user?.name}]\`);
}));
const withoutLogic = { current: withSecurityHeaders(withSession()), old: withSecurityHeaders(oldWithSession()) }[process.env.NO_LOGIC ?? ""];
const proxy: NextProxy = async (request, event) =>
  request.nextUrl.pathname === "/proxy/own" ? Response.json(await auth()) : (withoutLogic ?? ours)(request, event);
export default proxy;
export const config${readFileSync("proxy.ts", "utf8").split("export const config")[1]}`;

const page = (imports, name) => `${imports}
export default async function Page() { return <h1>{\`[\${${name}}]\`}</h1>; }`;

const FILES = {
  ...filesIn("docs/repo-files.md"),
  "app/api/open/[team]/[...rest]/route.ts": `import { hubFiles } from "@/auth";
export const { GET } = hubFiles({ anonymous: true, async allow({ user, ...file }) {
  console.log(JSON.stringify({ event: "judged", ...file, user: user?.handle }));
  // A Denial, as from a check guard in JavaScript, is truthy.
  return !file.path.startsWith("secret/") || ({ ok: false } as never);
} });`,
  "auth.ts": AUTH,
  "proxy.ts": PROXY,
  "app/sent/page.tsx": page("", '"Check your email"'),
  "app/my/dashboard/page.tsx": page("", '"Prerendered"'),
  "app/members/page.tsx": page("", '"Writer Wombat"'),
  "app/ways/guard/page.tsx": page('import { requireUser } from "@/auth";', "(await requireUser()).name"),
  "app/ways/auth/page.tsx": page('import { auth } from "@/auth";', "(await auth())?.user?.name"),
  "app/api/unproxied/page.tsx": 'export { default } from "../../ways/auth/page";',
  "app/ways/org/page.tsx": `import { requireOrg } from "@/auth";
export default async function Page({ searchParams }: { searchParams: Promise<{ id: string; role?: "admin" }> }) {
  const { id, role } = await searchParams;
  return <h1>{(await requireOrg(id, { role })).name}</h1>;
}`,
  "app/ways/rename/page.tsx": `import { unstable_update } from "@/auth";
export default function Page() {
  async function rename() {
    "use server";
    await unstable_update({ user: { name: "Renamed" } });
  }
  return <form action={rename}><button type="submit">Rename</button></form>;
}`,
  "app/api/action/page.tsx": `import { redirect } from "next/navigation";
import { checkUser } from "@/auth";
export default function Page() {
  async function ask() {
    "use server";
    const check = await checkUser();
    redirect(\`/?who=\${check.ok ? "writer" : "nobody"}\`);
  }
  return <form action={ask} />;
}`,
  "app/api/events/route.ts": `import { guarded } from "@/auth";
const headers = { "content-type": "text/event-stream", "cache-control": "public, max-age=60, no-cache, no-transform" };
export const GET = guarded(async () => new Response(new ReadableStream({ start: (out) => out.enqueue(Buffer.from("data: first\\n\\n")) }), { headers }));`,
  "app/events/route.ts": 'export { GET } from "../api/events/route";',
  "app/api/form/route.ts": `import { signIn } from "@/auth";
export const POST = async (request: Request) => signIn("huggingface", await request.formData());`,
  "app/api/members/route.ts": `import { auth } from "@/auth";
export const GET = auth(() => new Response("[Writer Wombat]"));`,
  "app/api/plain/[...nextauth]/route.ts": `import NextAuth from "next-auth";
import Credentials from "next-auth/providers/credentials";
import { huggingFace } from "@/auth";
import { HuggingFace } from "@/lib/huggingface";
import { sessionOptions } from "@/lib/session/auth-options";
export const { GET, POST } = NextAuth(() => ({
  ...sessionOptions,
  basePath: "/api/plain",
  providers: [process.env.PLAIN_ISSUER ? HuggingFace({ issuer: process.env.PLAIN_ISSUER }) : huggingFace(), Credentials({ authorize: ({ user }) => JSON.parse(String(user)) })],
  // The wrapper that version 0.1's manual gave, with the user's fields added.
  callbacks: { ...sessionOptions.callbacks, jwt: async (params) => {
    const token = await sessionOptions.callbacks.jwt(params);
    return token && params.account?.type === "credentials" ? { ...token, ...params.user } : token;
  } },
})).handlers;`,
  "app/api/config/[...nextauth]/route.ts": `import NextAuth from "next-auth";
import { authConfig } from "@/auth";
export const { GET, POST } = NextAuth(() => ({ ...authConfig(), basePath: "/api/config" })).handlers;`,
  "app/api/ways/[way]/route.ts": `import { notFound, redirect } from "next/navigation";
import type { NextRequest } from "next/server";
import NextAuth from "next-auth";
import { auth, authConfig, checkScopes, checkUser, guarded, huggingFace, requireUser, seen } from "@/auth";
import * as old from "@/lib/session";
import { sessionOptions } from "@/lib/session/auth-options";
const say = (name?: string | null) => new Response(\`[\${name}]\`);
const fail = async () => { await auth(); throw new Error("The handler failed"); };
const stream = async () => new Response(new ReadableStream({ async start(out) {
  out.enqueue(Buffer.from(" "));
  await new Promise((resolve) => setTimeout(resolve, 100));
  out.enqueue(Buffer.from(String((await checkScopes("profile")).ok)));
  out.close();
} }));
const url = async (request: NextRequest) => Response.json([request.url, request.nextUrl.href]);
const ways: Record<string, (request: NextRequest, context: { params: Promise<unknown> }) => Promise<Response>> = {
  guarded: guarded(async () => say((await requireUser()).name)),
  wrapped: auth((request) => say(request.auth?.user?.name)),
  bare: async () => say((await auth())?.user?.name),
  check: async () => say(await checkUser().then((check) => (check.ok ? check.user.name : null))),
  oldGuard: old.guarded(async () => say((await old.requireUser()).name)),
  authConfig: async () => say((await NextAuth(authConfig).auth())?.user?.name),
  sessionOptions: async () => say((await NextAuth({ ...sessionOptions, providers: [huggingFace()] }).auth())?.user?.name),
  guardedThrows: guarded(fail),
  wrappedThrows: auth(fail),
  bareThrows: fail,
  bareAsksTwiceAndThrows: async () => { await auth(); return fail(); },
  guardedStreams: guarded(stream),
  bareStreams: stream,
  redirects: guarded(async () => redirect("/there?a=b;c")),
  notFound: guarded(async () => notFound()),
  guardedUrl: guarded(url),
  wrappedUrl: auth(url),
  seen: async () => Response.json(seen),
};
export const GET = async (request: NextRequest, context: { params: Promise<{ way: string }> }) =>
  ways[(await context.params).way]!(request, context);`,
};

export const test = base.extend({
  /** Starts the app, which is built on first use. */
  async start({ launch }, use) {
    const cwd = await oncePerRun("options", () => buildCopy(FILES));
    await use((settings) => launch(settings, { cwd }));
  },
  /** A second sandbox. It plays the provider `other`, and knows the callbacks of plain Auth.js's two routes. */
  async otherHub({ hub: _ }, use) {
    const paths = [
      "oauth/callback/other",
      "api/plain/callback/huggingface",
      "api/config/callback/huggingface",
    ];
    const otherHub = await startSandbox({ redirectUris: paths.map((path) => `http://localhost/${path}`) });
    await use(otherHub);
    otherHub.stop();
  },
});
export { expect };

/** Answers a provider's screens, and returns the page that the sign-in ends on. */
export async function signInAt(visitor, url, account, form = {}) {
  let screen = await visitor.open(url, form);
  while (screen.url.includes("/interaction/")) screen = await visitor.open(screen.url, { account });
  return screen;
}

export async function signedIn(app, account = "writer") {
  const visitor = new Visitor();
  await visitor.signIn(app.url, account);
  return visitor;
}
