import type { Metadata } from "next";
import { headers } from "next/headers";
import { redirect } from "next/navigation";
import type { ReactNode } from "react";
import { Notice } from "@/components/notice";
import { SignInForm } from "@/components/oauth-forms";
import { CardPage } from "@/components/panels";
import { SettingProblems } from "@/components/setting-problems";
import { getConfig, publicOrigin } from "@/lib/config";
import { type PageProps, readQuery } from "@/lib/search-params";
import { checkProfile } from "@/lib/session";
import { safeReturnPath } from "@/lib/session/paths";
import { explainSignInError } from "./errors";

export const metadata: Metadata = { title: "Sign in" };

export default async function SignInPage(props: PageProps): Promise<ReactNode> {
  const { error, callbackUrl } = await readQuery(props);
  const { ready, problems } = getConfig();
  if (!ready) {
    return (
      <CardPage title="Sign in">
        <SettingProblems title="Sign-in is not set up correctly" problems={problems} />
      </CardPage>
    );
  }

  const returnTo = safeReturnPath(callbackUrl, publicOrigin(await headers()));
  const current = await checkProfile({ fresh: error === "session_ended" });
  // A refresh on the way here, ours or another instance's, has brought the session back.
  if (current.ok && error === "session_ended") redirect(returnTo);
  const explanation = error && explainSignInError(error);

  return (
    <CardPage title="Sign in">
      {explanation ? (
        <Notice tone={explanation.calm ? "info" : "bad"} title={explanation.title}>
          {explanation.next}
        </Notice>
      ) : (
        <p className="text-muted">You will confirm on Hugging Face, and come straight back.</p>
      )}
      <SignInForm returnTo={returnTo} consent={error === "not_member"} />
      {current.ok && (
        <a href={returnTo} className="link self-start text-sm">
          Continue as {current.user.name}
        </a>
      )}
    </CardPage>
  );
}
