import { readFileSync } from "node:fs";
import { buildCopy } from "../support/copy";
import { replaced } from "../support/text";

function page(imports: string, name: string): string {
  return `${imports}
export default async function Page() {
  return <main><h1>{\`Hello \${${name}}.\`}</h1></main>;
}`;
}

const PUBLIC_PAGE = page("", '"nobody"');

const BARE_APP = {
  app: null,
  "proxy.ts": null,
  "instrumentation.ts": null,
  "next.config.ts": "export default {};",
  "app/layout.tsx":
    "export default function Layout({ children }: { children: React.ReactNode }) { return <html><body>{children}</body></html>; }",
};

const RENDERED_PAGE = page(
  'import { connection } from "next/server";',
  'await connection().then(() => "nobody")',
);

/** Builds a Next.js app that has nothing but the public page. */
export function buildBare(): string {
  return buildCopy({ ...BARE_APP, "app/bench/public/page.tsx": PUBLIC_PAGE });
}

/** Builds three apps of one rendered page: with no auth, with stock Auth.js, and with `createAuth`. */
export function buildOnePageApps(): Record<"none" | "stock" | "ours", string> {
  const withAuth = (config: string, proxy: string): string =>
    buildCopy({
      ...BARE_APP,
      components: null,
      "lib/current-viewer.ts": null,
      "lib/session": null,
      "auth.ts": config,
      "proxy.ts": proxy,
      "app/api/auth/[...nextauth]/route.ts":
        'import { handlers } from "@/auth";\nexport const { GET, POST } = handlers;',
      "app/page.tsx": page('import { auth } from "@/auth";', "(await auth())?.user?.name"),
    });
  return {
    none: buildCopy({ ...BARE_APP, "app/page.tsx": RENDERED_PAGE }),
    stock: withAuth(
      `import NextAuth from "next-auth";
import HuggingFace from "next-auth/providers/huggingface";
export const { auth, handlers } = NextAuth({ providers: [HuggingFace({ issuer: process.env.AUTH_HUGGINGFACE_ISSUER })] });`,
      'export { auth as proxy } from "@/auth";',
    ),
    ours: withAuth(
      `import { createAuth } from "@/lib/auth";
import { HuggingFace } from "@/lib/huggingface";
export const { auth, handlers, withSession } = createAuth({ providers: [HuggingFace()] });`,
      'import { withSession } from "@/auth";\nexport default withSession();',
    ),
  };
}

/** Builds a copy of the app with one page for each arm. They share a layout, the headers and the CSP. */
export function buildArms(): string {
  const [realProxy = "", matcher = ""] = readFileSync("proxy.ts", "utf8").split("export const config");
  return buildCopy({
    "real-proxy.ts": realProxy,
    "stock.ts": `import NextAuth from "next-auth";
import HuggingFace from "next-auth/providers/huggingface";
export const { auth } = NextAuth({ providers: [HuggingFace] });`,
    "proxy.ts": `import type { NextProxy } from "next/server";
import { withSecurityHeaders } from "@/lib/security-headers";
import ours from "./real-proxy";
import { auth } from "./stock";
const arms: Record<string, NextProxy> = {
  "/bench/none": withSecurityHeaders(),
  "/bench/stock": withSecurityHeaders(auth as unknown as NextProxy),
};
export const proxy: NextProxy = (request, event) => (arms[request.nextUrl.pathname] ?? ours)(request, event);
export const config${replaced(matcher, "((?!", "$&bench/unproxied|")}`,
    "app/bench/none/page.tsx": RENDERED_PAGE,
    "app/bench/public/page.tsx": PUBLIC_PAGE,
    "app/bench/unproxied/page.tsx": PUBLIC_PAGE,
    "app/bench/auth/page.tsx": page('import { auth } from "@/auth";', "(await auth())?.user?.name"),
    "app/bench/profile/route.ts": `import { checkProfile, guarded } from "@/auth";
export const GET = guarded(async () => Response.json(await checkProfile()));`,
    "app/api/hub/[...path]/route.ts":
      'import { hubFiles } from "@/auth";\nexport const { GET } = hubFiles({ allow: () => true });',
    "app/bench/ours/page.tsx": page('import { requireUser } from "@/auth";', "(await requireUser()).name"),
    "app/bench/stock/page.tsx": page('import { auth } from "@/stock";', "(await auth())?.user?.name"),
  });
}
