"use client";

import { type ReactNode, useEffect, useState } from "react";
import type { Viewer } from "@/lib/viewer";

interface SignInNoticesProps {
  viewer: Viewer | null | undefined;
  cancelled: boolean;
  /** The library's `NOTICE_COOKIE`. */
  cookie?: string;
  /** The current URL. A notice stays only on the page where it appeared. */
  page: string;
}

/** Says so when a visit to the Hub did not end as expected: a Cancel, a scope that was withheld, or another account. */
export function SignInNotices({ viewer, cancelled, cookie, page }: SignInNoticesProps): ReactNode {
  const [news, setNews] = useState<{ page: string; values: URLSearchParams }>();
  useEffect(() => {
    const values = cookie && takeCookie(cookie);
    setNews((before) =>
      values ? { page, values: new URLSearchParams(values) } : before?.page === page ? before : undefined,
    );
  }, [cookie, page]);
  const withheld = news?.values.get("withheld")?.match(/^[\w: -]+$/)?.[0];
  const switched = news?.values.has("switched");

  if (viewer === null || !(cancelled || withheld || switched)) return null;
  return (
    <div role="status" className="info border-b px-4 py-2 text-center text-sm">
      {cancelled && <p>You cancelled, and nothing has changed. You are still signed in.</p>}
      {switched && viewer && (
        <p>
          You came back with another Hugging Face account, and are now signed in as{" "}
          <b translate="no">{viewer.name}</b>.
        </p>
      )}
      {withheld && (
        <p>
          This app asked for <b translate="no">{withheld.replaceAll(" ", ", ")}</b>, which was not granted on
          the Hub. What needs it will not work.
        </p>
      )}
    </div>
  );
}

function takeCookie(name: string): string | undefined {
  try {
    const pair = document.cookie.split("; ").find((pair) => pair.startsWith(`${name}=`));
    // In a Space's frame the cookie is partitioned, and only a removal that says so reaches it.
    for (const attributes of pair ? ["", "; secure; samesite=none; partitioned"] : []) {
      // biome-ignore lint/suspicious/noDocumentCookie: the Cookie Store API needs https.
      document.cookie = `${name}=; path=/; max-age=0${attributes}`;
    }
    return pair && decodeURIComponent(pair.slice(name.length + 1));
  } catch {
    // A sandboxed frame may not touch cookies.
    return undefined;
  }
}
