"use client";

// Tracks who is signed in, and keeps each tab in step. The rule: once a tab has shown a user, it loads its page again as
// soon as that user is gone. Nothing less clears what they typed, and the pages that Next.js keeps for Back.
import { usePathname, useRouter, useSearchParams } from "next/navigation";
import { type ReactNode, useEffect, useLayoutEffect, useRef } from "react";
import type { Viewer } from "@/lib/viewer";
import { sharedValue } from "./shared-value";
import { SignInNotices } from "./sign-in-notices";

const VIEWER_URL = "/api/viewer";

/** Null when nobody is signed in, and undefined until that is known. */
const viewer = sharedValue<Viewer | null | undefined>(undefined);
/** The first user that this tab has shown since it loaded. */
let shownId: string | undefined;
/** Whether the page that has just arrived said who is signed in, which saves a request. */
let isToldByPage = false;
let sharedChannel: BroadcastChannel | undefined;
/** Counts the questions and answers so far, so that a slow answer cannot replace a newer one. */
let latest = 0;

/** Another provider's user may have no id. */
const idOf = (user?: Viewer | null): string | undefined => user?.id ?? user?.name;

function setViewer(next: Viewer | null): void {
  latest++;
  shownId ??= idOf(next);
  viewer.set(next);
}

/** Returns who is signed in: null for nobody, and undefined until the browser knows. */
export function useViewer(): Viewer | null | undefined {
  return viewer.useValue();
}

/** Asks the server who is signed in. Returns undefined during an outage, and when the browser is offline. */
async function look(): Promise<Viewer | null | undefined> {
  const turn = ++latest;
  try {
    const response = await fetch(VIEWER_URL);
    if (!response.ok) return undefined;
    const { user }: { user: Viewer | null } = await response.json();
    if (turn === latest) setViewer(user);
    return user;
  } catch {
    return undefined;
  }
}

function reloadUnlessShown(user: Viewer | null | undefined): void {
  if (user === undefined || !shownId || shownId === idOf(user) || document.body.hidden) return;
  // A reload can be slow, or fail.
  document.body.hidden = true;
  location.reload();
}

// `next-auth/react` uses this channel too. We keep one end of it, so that a tab does not hear its own messages.
function channel(): BroadcastChannel {
  sharedChannel ??= new BroadcastChannel("next-auth");
  return sharedChannel;
}

interface SessionNewsProps {
  /** The query parameter which says that the user pressed Cancel on the Hub. */
  cancelledParam: string;
  /** The cookie which says what a sign-in did not do as expected. */
  noticeCookie?: string;
  /** Pass `{}`. It is a new object whenever the server renders the layout, as it does after an action sets a cookie. */
  renderId?: object;
}

/** For the root layout: finds out who is signed in, tells the other tabs, and shows the notices after a sign-in. */
export function SessionNews({ cancelledParam, noticeCookie, renderId }: SessionNewsProps): ReactNode {
  const router = useRouter();
  const query = useSearchParams();
  const page = `${usePathname()}?${query}`;
  const lastRender = useRef<object>(null);

  // biome-ignore lint/correctness/useExhaustiveDependencies: with each new `page`, the session may have changed.
  useEffect(() => {
    // A tab that has shown nobody has nothing to hide, so moving between public pages costs no request.
    const mustAsk = !isToldByPage && (shownId || lastRender.current !== renderId);
    isToldByPage = false;
    lastRender.current = renderId ?? null;
    void (mustAsk ? look() : Promise.resolve(viewer.get())).then((user) => {
      if (user !== undefined) channel().postMessage({ event: "viewer", userId: idOf(user) });
      reloadUnlessShown(user);
    });
  }, [renderId, page]);

  useEffect(() => {
    async function catchUp(): Promise<void> {
      const showsNobody = viewer.get() === null && !shownId;
      const user = await look();
      if (showsNobody && user) router.refresh();
      else reloadUnlessShown(user);
    }
    function hear({ data }: MessageEvent<{ event: string; userId?: string }>): void {
      // Any other message is from `next-auth/react`, perhaps in this very tab, where a reload would cancel the
      // navigation that follows signOut(). Tabs reload once that navigation ends, or when they are next shown.
      if (data?.event !== "viewer") void look();
      else if (data.userId !== shownId) void catchUp();
    }
    const listening = new AbortController();
    const { signal } = listening;
    channel().addEventListener("message", hear, { signal });
    document.addEventListener("visibilitychange", () => document.hidden || catchUp(), { signal });
    // Back and Forward bring a page as it was, from Next.js's cache or from the browser's.
    addEventListener("popstate", catchUp, { signal });
    addEventListener("pageshow", (event) => event.persisted && catchUp(), { signal });
    // A page's own "Leave site?" question could call off the reload, and leave the tab blank.
    addEventListener("beforeunload", (event) => document.body.hidden && event.stopImmediatePropagation(), {
      signal,
      capture: true,
    });
    return () => listening.abort();
  }, [router]);

  return (
    <SignInNotices
      viewer={useViewer()}
      cancelled={query.has(cancelledParam)}
      cookie={noticeCookie}
      page={page}
    />
  );
}

/** For a page that has called `auth()`: passes the answer to the header, which then makes no request. */
export function KnownViewer({ viewer: known }: { viewer: Viewer | null | undefined }): ReactNode {
  // A layout effect runs before the page is painted, and before the effects of `SessionNews`.
  useLayoutEffect(() => {
    if (known === undefined) return;
    isToldByPage = true;
    setViewer(known);
    reloadUnlessShown(known);
    return () => {
      isToldByPage = false;
    };
  }, [known]);
  return null;
}

// feature: template start
/** For layouts from version 0.4 and before. `SessionNews` now watches every page. */
export function SessionWatch(_: { url?: string; userId?: string }): ReactNode {
  return null;
}
// feature: template end
