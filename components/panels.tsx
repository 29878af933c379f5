import type { ReactNode } from "react";

interface Titled {
  title: string;
  children?: ReactNode;
}

export function PageTitle({ title, children }: Titled): ReactNode {
  return (
    <div>
      <h1>{title}</h1>
      <p className="mt-1 text-muted">{children}</p>
    </div>
  );
}

export function Empty({ title, children }: Titled): ReactNode {
  return (
    <div className="rounded-xl border border-line border-dashed px-6 py-12 text-center">
      <p className="font-semibold">{title}</p>
      <p className="mt-1 text-muted text-sm">{children}</p>
    </div>
  );
}

/** A page that is one small card. */
export function CardPage({ title, children }: Titled): ReactNode {
  return (
    <main id="main" className="mx-auto w-full max-w-md px-4 py-12 sm:py-20">
      <div className="card stack sm:p-8">
        <h1>{title}</h1>
        {children}
      </div>
    </main>
  );
}
