import { ArrowRight, Building2, KeyRound, Rocket } from "lucide-react";
import type { ReactNode } from "react";
import { auth } from "@/auth";
import { SignInForm } from "@/components/oauth-forms";
import { KnownViewer } from "@/components/session-watch";
import { currentViewer } from "@/lib/current-viewer";

const FEATURES = [
  {
    Icon: Rocket,
    title: "No app to register",
    text: "The app describes itself to the Hub. Deploy it with one secret, and sign-in works.",
  },
  {
    Icon: KeyRound,
    title: "Scopes on demand",
    text: "Ask for a scope when a feature needs it. Typed guards check what the user granted.",
  },
  {
    Icon: Building2,
    title: "Organizations and roles",
    text: "Open a page to one organization, or to its admins. The Hub says who they are.",
  },
];

const SAMPLE = [
  ["Who is signed in?", "user", "requireUser", ""],
  ["Act for them on the Hub.", "hub", "requireScopes", '"read-repos"'],
  ["Let only admins in.", "org", "requireOrg", 'id, { role: "admin" }'],
];

export default async function LandingPage(): Promise<ReactNode> {
  const viewer = await currentViewer();
  const { pages, provider, providers } = await auth.settings();
  return (
    <main id="main" className="bg-[radial-gradient(50rem_22rem_at_50%_0,#ffd21e24,transparent)]">
      <KnownViewer viewer={viewer} />
      <div className="mx-auto max-w-5xl px-4 py-10 sm:py-20">
        <div className="grid items-center gap-10 lg:grid-cols-[1fr_auto]">
          <div className="stack items-start gap-5">
            <h1 className="max-w-full text-balance text-4xl sm:text-5xl">
              Hugging Face accounts in your Next.js app
            </h1>
            <p className="max-w-md text-pretty text-lg text-muted-foreground">
              Sessions that refresh themselves, organization roles you can trust, and a dashboard that shows
              it all working.
            </p>
            {viewer || !provider ? (
              <a href={pages.home} className="button primary min-h-12 px-6 text-base">
                Open the dashboard <ArrowRight />
              </a>
            ) : (
              <SignInForm returnTo={pages.home} />
            )}
            {!viewer && provider && providers.length > 1 && (
              <a href={pages.signIn} className="link text-sm">
                Other ways to sign in
              </a>
            )}
          </div>
          <Sample />
        </div>
        <ul className="mt-10 grid grid-cols-1 gap-4 sm:mt-20 sm:grid-cols-3">
          {FEATURES.map(({ Icon, title, text }) => (
            <li key={title} className="card flex gap-4 max-sm:flex-wrap sm:flex-col">
              <span className="tile">
                <Icon />
              </span>
              <div className="min-w-0 max-sm:grow max-sm:basis-40">
                <h2>{title}</h2>
                <p className="mt-1 text-muted-foreground text-sm">{text}</p>
              </div>
            </li>
          ))}
        </ul>
      </div>
    </main>
  );
}

function Sample(): ReactNode {
  return (
    <figure className="card p-0 font-mono text-sm shadow-lg max-sm:hidden">
      <figcaption className="border-b px-5 py-3 text-muted-foreground text-xs">app/page.tsx</figcaption>
      <pre translate="no" className="space-y-4 p-5 leading-6">
        {SAMPLE.map(([comment, name, guard, input]) => (
          <code key={guard} className="block">
            <span className="text-muted-foreground">{`// ${comment}\n`}</span>
            const {name} = await <b className="text-amber-700 dark:text-amber-300">{guard}</b>({input});
          </code>
        ))}
      </pre>
    </figure>
  );
}
