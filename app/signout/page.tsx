import type { Metadata } from "next";
import type { ReactNode } from "react";
import { SignOutForm } from "@/components/oauth-forms";
import { CardPage } from "@/components/panels";
import { getConfig } from "@/lib/config";

export const metadata: Metadata = { title: "Sign out" };

export default function SignOutPage(): ReactNode {
  return (
    <CardPage title="Sign out">
      <p className="text-muted">
        This signs you out of this app only. To take its access away too, remove it from your{" "}
        <a href={`${getConfig().issuer}/settings/connected-applications`} className="link">
          connected apps
        </a>{" "}
        on the Hub.
      </p>
      <SignOutForm />
    </CardPage>
  );
}
