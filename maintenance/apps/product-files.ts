// A product built on the starter: another start page, a header button, a pasted theme, and Auth.js's client helpers.
import { readFileSync } from "node:fs";
import { samples } from "../support/manual";
import { replaced } from "../support/text";

const read = (path: string) => readFileSync(path, "utf8");

/** Each of shadcn/ui's colours, in light and in dark. */
const COLOURS = {
  "background card popover": ["rgb(255, 255, 255)", "rgb(12, 10, 20)"],
  "foreground card-foreground popover-foreground secondary-foreground accent-foreground": [
    "rgb(10, 10, 10)",
    "rgb(250, 250, 250)",
  ],
  primary: ["rgb(109, 40, 217)", "rgb(196, 181, 253)"],
  "primary-foreground": ["rgb(250, 250, 250)", "rgb(23, 23, 23)"],
  "secondary muted accent": ["rgb(245, 245, 245)", "rgb(38, 38, 38)"],
  "muted-foreground ring": ["rgb(115, 115, 115)", "rgb(161, 161, 161)"],
  "border input": ["rgb(229, 229, 229)", "rgb(255 255 255 / 12%)"],
};
const block = (index) =>
  Object.entries(COLOURS)
    .flatMap(([names, values]) => names.split(" ").map((name) => `--${name}: ${values[index]};`))
    .join("\n");
export const PRIMARY = { light: COLOURS.primary[0], dark: COLOURS.primary[1] };

const DOC = "docs/make-it-yours.md";
const documented = [
  ...samples(DOC, "## Keep what a user typed", "## Add a provider"),
  ...samples(DOC, "### A theme switch", "## The header"),
  ...samples("docs/scopes-and-orgs.md"),
];

export const PRODUCT = {
  ...Object.fromEntries(documented.filter(({ title }) => title).map(({ title, code }) => [title, code])),
  "app/globals.css": `${read("app/globals.css").split(/^:root/m)[0]}:root { --radius: 1rem; ${block(0)} }\n.dark { ${block(1)} }`,
  "components/site-header.tsx": replaced(
    read("components/site-header.tsx"),
    "{/* Your own links",
    '<button type="button" className="button">Help</button>{/* Your own links',
  ),
  "lib/framing.ts": replaced(
    read("lib/framing.ts"),
    "= [];",
    '= ["http://localhost:*", " http://127.0.0.1:*/ "];',
  ),
  "components/ui/parts.tsx": `import { cva, type VariantProps } from "class-variance-authority";
import type { ComponentProps } from "react";
import { cn } from "@/lib/utils";
const variants = cva("inline-flex h-9 items-center rounded-md px-4 font-medium text-sm outline-none focus-visible:ring-[3px] focus-visible:ring-ring/50", {
  variants: { variant: {
    default: "bg-primary text-primary-foreground",
    outline: "border bg-background shadow-xs dark:border-input dark:bg-input/30",
    secondary: "bg-secondary text-secondary-foreground",
    link: "text-primary underline-offset-4 hover:underline",
  } },
  defaultVariants: { variant: "default" },
});
export function Button({ className, variant, ...props }: ComponentProps<"button"> & VariantProps<typeof variants>) {
  return <button className={cn(variants({ variant }), className)} {...props} />;
}
export function Card({ className, ...props }: ComponentProps<"div">) {
  return <div className={cn("flex flex-col gap-6 rounded-xl border bg-card p-6 text-card-foreground shadow-sm", className)} {...props} />;
}`,
  "components/helpers.tsx": `"use client";
import { getSession, signIn, signOut, useSession } from "next-auth/react";
import { useRouter } from "next/navigation";
import { useState } from "react";
import { Button } from "./ui/parts";
export function Helpers() {
  const [name, setName] = useState<string | null>();
  const router = useRouter();
  return (
    <div className="flex flex-wrap gap-2">
      <Button onClick={() => signIn("huggingface")}>Enter</Button>
      <Button variant="outline" onClick={async () => setName((await getSession())?.user?.name)}>Ask</Button>
      <Button variant="secondary" onClick={() => signOut({ redirectTo: "/?slow" })}>Leave</Button>
      <Button variant="link" onClick={() => signOut({ redirect: false }).then(() => router.push("/?slow"))}>Slip out</Button>
      <output>{name}</output>
    </div>
  );
}
export function Provided() {
  return <p>Provided: {useSession().data?.user?.name}</p>;
}`,
  "app/page.tsx": `import { signOut } from "@/auth";
import { Helpers } from "@/components/helpers";
import { Button, Card } from "@/components/ui/parts";
export default function Page() {
  async function quit() {
    "use server";
    await signOut({ redirectTo: "/" });
  }
  return (
    <main id="main" className="mx-auto max-w-lg p-4">
      <Card className="fade-in animate-in duration-0">
        <h1>A product</h1>
        <p className="text-muted-foreground">Made of pasted parts.</p>
        <Helpers />
        <form action={quit}><Button variant="outline">Quit</Button></form>
      </Card>
    </main>
  );
}`,
  "app/dashboard/helpers/page.tsx": `import { requireUser } from "@/auth";
import { Helpers } from "@/components/helpers";
import { SignInForm } from "@/components/oauth-forms";
export default async function Page() {
  await requireUser();
  return <><h1>Helpers</h1><Helpers /><SignInForm returnTo="/" size="md" /></>;
}`,
  "app/dashboard/provided/page.tsx": `import { SessionProvider } from "next-auth/react";
import { Helpers, Provided } from "@/components/helpers";
export default function Page() { return <SessionProvider><Provided /><Helpers /></SessionProvider>; }`,
  "app/themed/page.tsx": `import { Themes } from "@/components/themes";
import Home from "../page";
export default function Page() { return <Themes><Home /></Themes>; }`,
  "app/members/layout.tsx": `import { requireUser } from "@/auth";
export default async function Layout({ children }: { children: React.ReactNode }) { await requireUser(); return children; }`,
  "app/members/page.tsx": "export default function Page() { return <main>For members only</main>; }",
};
