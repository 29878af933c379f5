import type { Metadata } from "next";
import { connection } from "next/server";
import type { ReactNode } from "react";
import { APP_NAME } from "@/auth";
import { CancelledNotice } from "@/components/cancelled-notice";
import { getConfig } from "@/lib/config";
import { isLoopback } from "@/lib/huggingface/settings";
import "./globals.css";

export const metadata: Metadata = {
  title: { default: APP_NAME, template: `%s · ${APP_NAME}` },
  description: "A Next.js starter for Sign in with Hugging Face.",
  icons: "/logo.svg",
};

export default async function RootLayout({ children }: { children: ReactNode }): Promise<ReactNode> {
  // Settings and the CSP nonce exist only at run time, so no page may be prerendered.
  await connection();
  const { issuer } = getConfig();
  return (
    <html lang="en">
      <body>
        <header>
          <a href="#main" className="button absolute top-2 left-2 z-20 not-focus:-translate-y-20">
            Skip to content
          </a>
          {isLoopback(issuer) && (
            <p className="bg-wash px-4 py-1.5 text-center text-muted text-xs">
              <strong className="text-ink">Sandbox.</strong> This is a local Hub with fictional accounts.{" "}
              <a href={issuer} className="link whitespace-nowrap">
                Change account
              </a>
            </p>
          )}
          <div className="border-line border-b bg-card">
            <div className="mx-auto flex h-14 max-w-5xl items-center px-4">
              <a href="/" className="flex min-w-0 items-center gap-2 font-semibold">
                <img src="/logo.svg" alt="" className="size-7" />
                <span className="truncate">{APP_NAME}</span>
              </a>
            </div>
          </div>
          <CancelledNotice />
        </header>
        {children}
      </body>
    </html>
  );
}
