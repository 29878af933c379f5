import { LogIn } from "lucide-react";
import type { Metadata } from "next";
import { headers } from "next/headers";
import { redirect } from "next/navigation";
import type { ReactNode } from "react";
import { auth, checkProfile } from "@/auth";
import { ProviderForm, SignInForm, SignOutForm } from "@/components/oauth-forms";
import { CardPage, Notice, SettingProblems } from "@/components/panels";
import { KnownViewer } from "@/components/session-watch";
import {
  type Denial,
  type Explanation,
  explainDenial,
  explainSignInError,
  explainSignInQuery,
  NOT_SET_UP,
  safeReturnUrl,
} from "@/lib/auth";
import { currentViewer } from "@/lib/current-viewer";
import { type PageProps, readQuery } from "@/lib/input";

export const metadata: Metadata = { title: "Sign in" };

export default async function SignInPage(props: PageProps): Promise<ReactNode> {
  const query = await readQuery(props);
  const { error, callbackUrl } = query;
  const requestHeaders = await headers();
  const settings = await auth.settings(requestHeaders);
  if (!settings.ready) {
    return (
      <CardPage title="Sign in">
        <SettingProblems title={NOT_SET_UP} problems={settings.problems} />
      </CardPage>
    );
  }

  const returnTo = await safeReturnUrl({ settings, headers: requestHeaders }, callbackUrl);
  const current = await checkProfile();
  // A refresh on the way here, by this instance or another, has brought the session back.
  if (current.ok && error === "session_ended") redirect(returnTo);
  // Someone who signed in with another provider cannot reach the dashboard, so they get a Sign out button here.
  const viewer = await currentViewer();
  const otherViewer = !current.user && viewer;
  const removal = !current.ok && (!error || error === "session_ended") && explainRemoval(current);
  const explanation = removal || (await explainSignInQuery(settings, query));
  const others = settings.providers.filter(
    (provider) => provider !== settings.provider && ["oauth", "oidc"].includes(provider.type),
  );

  return (
    <CardPage title="Sign in" icon={<LogIn />}>
      <KnownViewer viewer={viewer} />
      {explanation ? (
        <Notice tone={explanation.calm ? "info" : "bad"} title={explanation.title}>
          {explanation.next}
        </Notice>
      ) : (
        <p className="text-muted-foreground">You will confirm who you are, and come straight back.</p>
      )}
      <div className="stack gap-3 **:[button]:w-full **:[button]:justify-center">
        <SignInForm returnTo={returnTo} />
        {others.map(({ id, name }) => (
          <ProviderForm key={id} providerId={id} returnTo={returnTo}>
            <button
              type="submit"
              className="button min-h-12 whitespace-normal rounded-full px-3 py-1.5 font-semibold sm:text-base"
            >
              Sign in with {name}
            </button>
          </ProviderForm>
        ))}
      </div>
      {otherViewer && (
        <div className="flex flex-wrap items-center justify-between gap-3 border-t pt-4 text-sm">
          <p className="min-w-0">
            Signed in as <span translate="no">{otherViewer.name}</span>
          </p>
          <SignOutForm />
        </div>
      )}
      {current.ok && (
        <a href={returnTo} className="link self-start text-sm">
          Continue as <span translate="no">{current.user.name}</span>
        </a>
      )}
    </CardPage>
  );
}

/** Someone who was removed from the org still has their cookie, so the check can say why it no longer counts. */
function explainRemoval(denial: Denial): Explanation | undefined {
  if (denial.cause === "left_org") return explainDenial(denial);
  return denial.reason === "not_member" ? explainSignInError("not_member") : undefined;
}
