import type { Metadata } from "next";
import { type ReactNode, Suspense } from "react";
import { SessionNews } from "@/components/session-watch";
import { SiteHeader } from "@/components/site-header";
import { CANCELLED_PARAM, NOTICE_COOKIE } from "@/lib/auth";
import { APP_NAME } from "@/lib/config";
import "./globals.css";

export const metadata: Metadata = {
  title: { default: APP_NAME, template: `%s · ${APP_NAME}` },
  description: "A Next.js starter for Sign in with Hugging Face.",
  icons: "/logo.svg",
};

/** This layout uses no request data, so that pages which use none either are prerendered. */
export default function RootLayout({ children }: { children: ReactNode }): ReactNode {
  return (
    <html lang="en">
      <body>
        <SiteHeader />
        <Suspense>
          <SessionNews cancelledParam={CANCELLED_PARAM} noticeCookie={NOTICE_COOKIE} renderId={{}} />
        </Suspense>
        {children}
      </body>
    </html>
  );
}
