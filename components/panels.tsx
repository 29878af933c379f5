import { CircleAlert, CircleCheck, Inbox, Info } from "lucide-react";
import type { ReactNode } from "react";

interface Titled {
  title: string;
  children?: ReactNode;
}

type Illustrated = Titled & { icon?: ReactNode };

const TONE_ICONS = { info: Info, good: CircleCheck, bad: CircleAlert };

/** A dashboard page's heading, with a line under it. */
export function PageTitle({ title, children }: Titled): ReactNode {
  return (
    <div>
      <h1>{title}</h1>
      <p className="mt-1 text-muted-foreground max-md:text-sm">{children}</p>
    </div>
  );
}

/** Stands in for a list that has nothing in it. */
export function Empty({ title, icon = <Inbox />, children }: Illustrated): ReactNode {
  return (
    <div className="rounded-xl border border-dashed px-6 py-12 text-center">
      <span className="tile mx-auto mb-3">{icon}</span>
      <p className="font-semibold">{title}</p>
      <p className="mt-1 text-muted-foreground text-sm">{children}</p>
    </div>
  );
}

/** A page that is one small card. */
export function CardPage({ title, icon, children }: Illustrated): ReactNode {
  return (
    <main id="main" tabIndex={-1} className="mx-auto w-full max-w-md px-4 py-8 sm:py-20">
      <div className="card stack p-6 shadow-sm sm:p-8">
        {icon && <span className="tile">{icon}</span>}
        <h1>{title}</h1>
        {children}
      </div>
    </main>
  );
}

/** An error or a notice, which screen readers announce. */
export function Notice({
  tone = "info",
  title,
  children,
}: Partial<Titled> & { tone?: "info" | "good" | "bad" }): ReactNode {
  const Icon = TONE_ICONS[tone];
  return (
    <div role={tone === "bad" ? "alert" : "status"} className={`notice ${tone}`}>
      {title && <p className="font-semibold">{title}</p>}
      <div className="space-y-2">{children}</div>
      <Icon className="absolute top-3.5 left-4" />
    </div>
  );
}

/** Lists what is wrong with the settings. */
export function SettingProblems({
  title,
  problems,
}: {
  title: string;
  problems: { message: string }[];
}): ReactNode {
  return (
    <Notice tone="bad" title={title}>
      <ul className="my-2 list-disc space-y-2 pl-5">
        {problems.map(({ message }) => (
          <li key={message}>{message}</li>
        ))}
      </ul>
      Fix the settings, then restart or redeploy.
    </Notice>
  );
}

/** A `ref` that scrolls to what has just appeared, which on a phone may be below the screen. */
export function bringIntoView(element: HTMLElement | null): void {
  element?.scrollIntoView({ block: "nearest" });
}
