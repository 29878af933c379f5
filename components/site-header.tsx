import { type ReactNode, Suspense } from "react";
import { auth } from "@/auth";
import { APP_NAME, getConfig } from "@/lib/config";
import { isLoopback } from "@/lib/huggingface";
import { UserMenu } from "./user-menu";

/** The header of every page. It must not call `auth()`, or no page could be prerendered. */
export function SiteHeader(): ReactNode {
  // A config that is a function may need a request, so it gets the defaults. /api/auth leads to the handlers, wherever they are.
  const { basePath = "/api/auth", pages, locales = [] } = typeof auth.config === "object" ? auth.config : {};
  const { issuer } = getConfig();
  // A prerendered page outlives the settings that it was built with.
  const inSandbox = isLoopback(issuer) && process.env.NEXT_PHASE !== "phase-production-build";
  return (
    <header>
      <a href="#main" className="skip-link button">
        Skip to content
      </a>
      {inSandbox && (
        <p className="bg-muted px-2 py-1.5 text-center text-xs">
          <strong>Sandbox.</strong>{" "}
          <span className="max-sm:hidden">This is a local Hub with fictional accounts. </span>
          <a href={issuer} className="link whitespace-nowrap">
            Change account
          </a>
        </p>
      )}
      <div className="top-bar">
        <a href="/" className="mr-auto flex min-w-0 items-center gap-2 font-semibold tracking-tight">
          <img src="/logo.svg" alt="" loading="lazy" className="size-7" />
          <span translate="no" className="truncate">
            {APP_NAME}
          </span>
        </a>
        {/* Your own links go here. The box below has a fixed width, so that nothing moves when the menu appears. */}
        <div className="flex h-10 w-[5.5rem] shrink-0 items-center justify-end">
          <Suspense>
            <UserMenu
              signInPage={pages?.signIn ?? "/signin"}
              signOutUrl={`${basePath}/signout`}
              locales={locales}
            />
          </Suspense>
        </div>
      </div>
    </header>
  );
}
