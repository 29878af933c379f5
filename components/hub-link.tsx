import { headers } from "next/headers";
import type { ReactNode } from "react";
import { auth } from "@/auth";

/** A link to a page on the Hub. It opens in a new tab, so that the user can come back and try again. */
export async function HubLink({ label, path }: { label: string; path: string }): Promise<ReactNode> {
  const { issuer } = await auth.settings(await headers());
  return (
    <p>
      <a href={issuer + path} target="_blank" rel="noopener" className="link">
        {label}
      </a>
    </p>
  );
}
