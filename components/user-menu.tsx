"use client";

import { ChevronDown, LayoutDashboard, LogOut } from "lucide-react";
import { usePathname } from "next/navigation";
import type { ReactNode } from "react";
import { Avatar } from "./avatar";
import { Menu } from "./menu";
import { useViewer } from "./session-watch";

interface UserMenuProps {
  signInPage: string;
  signOutUrl: string;
  locales: readonly string[];
}

/** A sign-in link, or the user's menu. The browser fills it in, so that pages can be prerendered. */
export function UserMenu({ signInPage, signOutUrl, locales }: UserMenuProps): ReactNode {
  const viewer = useViewer();
  const pathname = usePathname();
  const prefixes = locales.map((locale) => `/${locale}/`.replaceAll("//", "/"));
  const prefix = prefixes.find((prefix) => `${pathname}/`.startsWith(prefix))?.slice(0, -1) ?? "";
  const path = pathname.slice(prefix.length).replace(/\/$/, "") || "/";
  if (viewer === undefined) {
    return (
      <noscript>
        <a href={`${prefix}/dashboard`} className="button max-w-none whitespace-nowrap">
          Dashboard
        </a>
      </noscript>
    );
  }
  if (viewer === null) {
    if (path === signInPage) return null;
    const query = path === "/" ? "" : `?${new URLSearchParams({ callbackUrl: pathname })}`;
    return (
      <a href={prefix + signInPage + query} className="button max-w-none whitespace-nowrap">
        Sign in
      </a>
    );
  }

  return (
    <Menu>
      <button
        type="button"
        popoverTarget="user-menu"
        aria-label={viewer.name}
        className="flex items-center gap-1.5 rounded-full p-1 pr-2 hover:bg-accent hover:text-accent-foreground"
      >
        <Avatar name={viewer.name} src={viewer.image} />
        <ChevronDown className="size-4 text-muted-foreground" />
      </button>
      <div id="user-menu" popover="auto" className="menu w-56 [position-area:bottom_span-left]">
        <p
          translate="no"
          className="-mx-1.5 mb-1.5 truncate border-b px-3.5 pt-1.5 pb-2.5 font-medium text-sm"
        >
          {viewer.name}
        </p>
        <a href={`${prefix}/dashboard`} className="menu-item">
          <LayoutDashboard /> Dashboard
        </a>
        <form method="post" action={signOutUrl}>
          <button type="submit" className="menu-item">
            <LogOut /> Sign out
          </button>
        </form>
      </div>
    </Menu>
  );
}
