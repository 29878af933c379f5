import type { ReactNode } from "react";
import { KnownViewer } from "@/components/session-watch";
import { currentViewer } from "@/lib/current-viewer";
import { AccountSwitcher } from "../account/controls"; // feature: accounts

/** Next.js renders this slot with each of the dashboard's pages, so both always show the same user and account. */
export default async function AccountSlot(): Promise<ReactNode> {
  return (
    <>
      <KnownViewer viewer={await currentViewer()} />
      <AccountSwitcher /* feature: accounts */ />
    </>
  );
}
