"use client";

import Link, { useLinkStatus } from "next/link";
import { usePathname } from "next/navigation";
import { type ReactNode, useEffect, useRef } from "react";

interface PageLinkProps {
  href: string;
  className: string;
  /** Default: whether `href` is the current path. */
  current?: boolean;
  /** False keeps the window where it is, for a link that adds to the page. */
  scroll?: boolean;
  children: ReactNode;
}

/**
 * A link that shows the dashboard's skeleton while its page loads. A `loading.tsx` would too, but it streams,
 * and a streamed page needs JavaScript to appear or to redirect.
 */
export function PageLink({ href, className, current, scroll, children }: PageLinkProps): ReactNode {
  const pathname = usePathname().replace(/\/$/, "");
  // The dashboard may stand under a locale, as in /de/dashboard.
  const locale =
    href.startsWith("/dashboard") && pathname.match(/^(\/[a-z]{2,3}(-\w+)*)\/dashboard(\/|$)/)?.[1];
  const target = (locale || "") + href;
  return (
    <Link
      href={target}
      prefetch={false}
      scroll={scroll}
      className={className}
      aria-current={(current ?? target === pathname) ? "page" : undefined}
    >
      {children}
      <Pending />
    </Link>
  );
}

function Pending(): ReactNode {
  return useLinkStatus().pending && <Loading />;
}

/** When the page has arrived, the focus stays on the link. If that is gone or out of sight, it goes to the content. */
function Loading(): ReactNode {
  const marker = useRef<HTMLElement>(null);
  useEffect(() => {
    const link = marker.current?.closest("a");
    return () => {
      if (document.activeElement !== document.body && document.activeElement !== link) return;
      const isInSight = link?.isConnected && link.getBoundingClientRect().top < innerHeight;
      (isInSight ? link : document.getElementById("main"))?.focus({ preventScroll: true });
    };
  }, []);
  return (
    <span ref={marker} role="status" className="sr-only" data-pending>
      Loading
    </span>
  );
}
