import type { ReactNode } from "react";
import { KnownViewer } from "@/components/session-watch";
import { currentViewer } from "@/lib/current-viewer";
import { AccountNews } from "../account/controls"; // feature: accounts

/**
 * A layout outlives its pages, but Next.js renders this slot anew with each of them. It shows nothing itself, and tells
 * the header and the layout which user and account the page is for.
 */
export default async function SessionSlot(): Promise<ReactNode> {
  return (
    <>
      <KnownViewer viewer={await currentViewer()} />
      <AccountNews /* feature: accounts */ />
    </>
  );
}
