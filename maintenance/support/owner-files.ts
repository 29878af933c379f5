// What an owner might add to the starter: ordinary pages and routes, and code written against version 0.1.
import { readFileSync } from "node:fs";
import { replaced } from "./text";

const read = (path: string) => readFileSync(path, "utf8");

export const STATIC_PAGE = {
  "app/pricing/counter.tsx": `"use client";
import { useState } from "react";
export function Counter() {
  const [count, setCount] = useState(0);
  return <button type="button" onClick={() => setCount(count + 1)}>Count {count}</button>;
}`,
  "app/pricing/page.tsx": `import { Counter } from "./counter";
export default function Page() { return <main><Counter /></main>; }`,
};

export const HABITS = {
  ...STATIC_PAGE,
  "app/about/page.tsx": 'export { default } from "../pricing/page";',
  "proxy.ts": replaced(
    replaced(read("proxy.ts"), "((?!", "$&about$$|"),
    /withSession\(\)/,
    "withSession(() => undefined)",
  ),
  "app/dashboard/habits/page.tsx": `import Image from "next/image";
import { requireUser } from "@/auth";
import { getNonce } from "@/lib/security-headers";
export default async function Page({ searchParams }: { searchParams: Promise<{ other: string }> }) {
  const user = await requireUser();
  const { other } = await searchParams;
  const script = \`document.head.append(Object.assign(document.createElement("style"), { textContent: "h1 { color: rgb(1, 2, 3) }" }));
    window.results = Promise.all([
      WebAssembly.compile(new Uint8Array([0, 97, 115, 109, 1, 0, 0, 0])).then(() => "wasm"),
      fetch(new URLSearchParams(location.search).get("other")).then((response) => response.text()),
    ]);\`;
  return (
    <div style={{ position: "relative", width: 123, height: 123 }} id="styled">
      <h1>Habits</h1>
      <Image src={user.image ?? ""} alt="Avatar" fill style={{ zIndex: -1 }} />
      <script nonce={await getNonce()} dangerouslySetInnerHTML={{ __html: script }} />
      <iframe title="Other" src={other} />
      <form method="post" action={other}><button type="submit">Check out</button></form>
    </div>
  );
}`,
  "app/api/upload/route.ts": `import { guarded, requireScopes } from "@/auth";
export const POST = guarded(async (request) => {
  await requireScopes("profile");
  return Response.json((await request.arrayBuffer()).byteLength);
});`,
  // The org is set in code, where only the app's config can tell the old guards of it.
  "auth.ts": replaced(read("auth.ts"), "...env.provider,", "$& orgId: process.env.ORG_IN_CODE,"),
  "app/api/old/route.ts": `import NextAuth from "next-auth";
import { APP_NAME, authConfig, huggingFace } from "@/auth";
import { checkUser, guarded, peekUser } from "@/lib/session";
import { sessionOptions } from "@/lib/session/auth-options";
export const GET = guarded(async () => {
  const plain = [authConfig, () => ({ ...sessionOptions, providers: [huggingFace()] })];
  const check = await checkUser();
  return Response.json({
    name: APP_NAME === huggingFace().clientMetadata?.client_name,
    check: check.ok || check.reason,
    peeked: (await peekUser())?.handle,
    plain: await Promise.all(plain.map(async (config) => (await NextAuth(config).auth())?.user?.id ?? null)),
  });
});`,
  "app/old/page.tsx": `import { Refusal } from "@/components/refusal";
import { checkScopes } from "@/lib/session";
export default async function Page() {
  const access = await checkScopes("jobs");
  return <main>{access.ok ? "Ready" : <Refusal denial={access} />}</main>;
}`,
};

/** A page that is a Client Component, and imports `name`. */
export function leakOf(name: string, from: string) {
  return {
    "app/leak/page.tsx": `"use client";
import { ${name} } from "${from}";
export default function Page() { return String(${name}); }`,
  };
}

/** The one error with which a build with that page has to fail. */
export const LEAK_ERROR =
  /failed with 1 error:\s+\S+lib\/auth\/base\/next\.ts.*only available in Server Components.*app\/leak\/page/s;

/** next.config.ts with one more option. */
export function withOption(option: string) {
  return {
    "next.config.ts": replaced(read("next.config.ts"), "poweredByHeader", `${option}, poweredByHeader`),
  };
}

// feature: token-exchange start
/** An auth.ts that bridges a stock provider. With WITH_ROWS set, it also has the Hub's provider and an adapter. */
export const BRIDGED_AUTH = read("auth.ts")
  .replace(
    "import { companySignIn }",
    'import Credentials from "next-auth/providers/credentials";\nimport Keycloak from "next-auth/providers/keycloak";\nimport { bridgeToHub, companySignIn }',
  )
  .replace(
    /providers: \[.*?\],/s,
    `providers: [
      Keycloak({ ...env.company.client, id: "company", name: "Example Corp" }),
      Credentials({ authorize: ({ email }) => ({ email: String(email), email_verified: true }) }),
      ...(process.env.WITH_ROWS ? [HuggingFace(env.provider)] : []),
    ],
    adapter: !process.env.WITH_ROWS ? undefined : {
      createUser: (user) => rows[user.id] = user,
      getUser: (id) => rows[id] ?? null,
      getUserByEmail: (email) => Object.values(rows).find((row) => row.email === email) ?? null,
      getUserByAccount: ({ providerAccountId }) => rows[providerAccountId] ?? null,
      linkAccount: ({ providerAccountId, userId }) => void Object.assign(rows, { [providerAccountId]: rows[userId] }),
    },`,
  )
  .replace(
    "company.bridge",
    'bridgeToHub(process.env.BRIDGED ?? "company", { scopes: ["openid", "profile"] })',
  )
  .replace(
    "const env",
    'const rows: Record<string, import("next-auth/adapters").AdapterUser> = {};\nconst env',
  );
// feature: token-exchange end
