import { LockKeyhole, LockKeyholeOpen } from "lucide-react";
import type { Metadata } from "next";
import { headers } from "next/headers";
import type { ReactNode } from "react";
import { auth } from "@/auth";
import { DenialNotice } from "@/components/denial-notice";
import { SignOutForm } from "@/components/oauth-forms";
import { CardPage, Notice } from "@/components/panels";
import { KnownViewer } from "@/components/session-watch";
import { type Denial, explainDenial, HAS_ACCESS, outageIn, repeatCheck, safeReturnUrl } from "@/lib/auth";
import { currentViewer } from "@/lib/current-viewer";
import { type PageProps, readQuery } from "@/lib/input";

export const metadata: Metadata = { title: "Access" };

/** Where guards send a signed-in user. It runs the check again, so that it shows how things stand now. */
export default async function DeniedPage(props: PageProps): Promise<ReactNode> {
  const query = await readQuery(props);
  const requestHeaders = await headers();
  const returnTo = await safeReturnUrl(
    { settings: await auth.settings(requestHeaders), headers: requestHeaders },
    query.callbackUrl,
  );
  const denial = await repeatCheck(auth.settings, query);

  return (
    <CardPage
      title={denial ? titleFor(denial) : HAS_ACCESS.title}
      icon={denial ? <LockKeyhole /> : <LockKeyholeOpen />}
    >
      <KnownViewer viewer={await currentViewer()} />
      {denial ? (
        <DenialNotice denial={denial} returnTo={returnTo} />
      ) : (
        <Notice tone="good" title={HAS_ACCESS.next}>
          <a href={returnTo} className="link">
            Continue to the page
          </a>
        </Notice>
      )}
      <div className="border-t pt-4">
        <SignOutForm thenSignInTo={returnTo} />
      </div>
    </CardPage>
  );
}

// The user may have opened a page or pressed a button, so these titles mention neither.
function titleFor(denial: Denial): string {
  if (outageIn(denial)) return "Your access cannot be checked";
  return explainDenial(denial).calm ? "One more step" : "You do not have access";
}
