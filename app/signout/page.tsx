import { LogOut } from "lucide-react";
import type { Metadata } from "next";
import { headers } from "next/headers";
import type { ReactNode } from "react";
import { auth, checkUser } from "@/auth";
import { SignOutForm } from "@/components/oauth-forms";
import { CardPage, Notice } from "@/components/panels";
import { KnownViewer } from "@/components/session-watch";
import { needsSignIn } from "@/lib/auth";
import { currentViewer } from "@/lib/current-viewer";

export const metadata: Metadata = { title: "Sign out" };

export default async function SignOutPage(): Promise<ReactNode> {
  const { issuer } = await auth.settings(await headers());
  const viewer = await currentViewer();
  const check = !viewer && (await checkUser());
  // An outage or a lost membership only suspends a session, so its user still gets to end it.
  const isSignedOut = check && !check.ok && needsSignIn(check);
  return (
    <CardPage title={isSignedOut ? "Signed out" : "Sign out"} icon={<LogOut />}>
      <KnownViewer viewer={viewer} />
      {isSignedOut && <Notice>You are not signed in to this app.</Notice>}
      <p className="text-muted-foreground">
        Signing out leaves this app's access as it is. To take that away too, remove the app from your{" "}
        <a href={`${issuer}/settings/connected-applications`} className="link">
          connected apps
        </a>{" "}
        on the Hub.
      </p>
      {!isSignedOut && <SignOutForm className="button primary" />}
    </CardPage>
  );
}
