import {
  ArrowLeftRight, // feature: token-exchange
  Building2,
  FolderGit2, // feature: repositories
  LayoutDashboard,
  Sparkles, // feature: inference
} from "lucide-react";
import type { ReactNode } from "react";
import { SignOutForm } from "@/components/oauth-forms";
import { PageLink } from "@/components/page-link";
import { AccountSwitcher } from "./account/controls"; // feature: accounts

const LINKS = [
  { href: "/dashboard", label: "Overview", Icon: LayoutDashboard },
  { href: "/dashboard/organizations", label: "Organizations", Icon: Building2 },
  { href: "/dashboard/repositories", label: "Repositories", Icon: FolderGit2 }, // feature: repositories
  { href: "/dashboard/inference", label: "Inference", Icon: Sparkles }, // feature: inference
  { href: "/dashboard/token-exchange", label: "Token exchange", Icon: ArrowLeftRight }, // feature: token-exchange
];

interface DashboardLayoutProps {
  children: ReactNode;
  /** From the folder `@session`. */
  session: ReactNode;
}

/**
 * A guard here would protect nothing: Next.js renders a page alongside its layout, and sends the page's content even
 * when the layout redirects. So each page calls a guard of its own.
 */
export default function DashboardLayout({ children, session }: DashboardLayoutProps): ReactNode {
  return (
    <div className="mx-auto grid max-w-5xl grid-cols-1 gap-x-10 gap-y-4 px-4 pt-3 pb-10 md:grid-cols-[13rem_minmax(0,1fr)] md:pt-10">
      <aside className="flex min-w-0 gap-2 max-md:flex-wrap max-md:items-center max-md:justify-end md:flex-col md:gap-3">
        <AccountSwitcher /* feature: accounts */ />
        <nav
          aria-label="Dashboard"
          className="flex border-b pb-2 max-md:order-last max-md:-mx-4 max-md:grow max-md:basis-full max-md:flex-wrap max-md:px-1.5 md:flex-col md:gap-0.5 md:pb-3"
        >
          {LINKS.map(({ href, label, Icon }) => (
            <PageLink
              key={href}
              href={href}
              className="tab relative shrink-0 -outline-offset-2 max-md:grow max-md:basis-[min-content] max-md:flex-col max-md:gap-1 max-md:px-0.5 max-md:py-1.5 max-md:text-center max-md:text-[0.6875rem]"
            >
              <Icon /> {label}
            </PageLink>
          ))}
        </nav>
        <SignOutForm className="tab w-full" />
        {/* Hidden, as a loading.tsx or a template.tsx in this folder would be drawn around the slot too. */}
        <div hidden>{session}</div>
      </aside>
      <main id="main" tabIndex={-1} className="relative">
        <div className="stack md:gap-6">{children}</div>
        <div data-skeleton className="skeleton">
          <div className="h-8 w-48 max-w-full" />
          <div className="h-5 w-2/3" />
          <div className="h-64" />
        </div>
      </main>
    </div>
  );
}
