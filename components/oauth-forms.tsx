// Plain forms that post to Auth.js's routes, so that they work without JavaScript.
import { LogOut } from "lucide-react";
import { headers } from "next/headers";
import { cache, type ReactNode } from "react";
import { auth, checkUser } from "@/auth";
import { pageUrl } from "@/lib/auth";
import { FRAME_ANCESTORS } from "@/lib/framing";
import type { Scope } from "@/lib/huggingface";
import { SignInButton, type SignInButtonProps } from "./sign-in-button";

interface ProviderFormProps {
  returnTo: string;
  /** Default: the Hub's. */
  providerId?: string;
  /** Hidden fields. */
  fields?: Record<string, string | undefined>;
  /** In a Space's frame, adds a link that opens `returnTo` in a new tab, in case the Hub's login fails there. */
  offersTab?: boolean;
  children: ReactNode;
}

/** Starts sign-in at a provider. Renders nothing if the app does not have that provider. */
export async function ProviderForm({
  returnTo,
  providerId,
  fields,
  offersTab,
  children,
}: ProviderFormProps): Promise<ReactNode> {
  const requestHeaders = await headers();
  const { basePath, provider, inSpace, frame } = await auth.settings(requestHeaders);
  const id = providerId ?? provider?.id;
  if (!id) return null;
  // In a Space's frame only the Hub's login can be shown, so any other gets a tab of its own.
  const needsTab = frame === "needs_tab" || (frame && id !== provider?.id);
  // A provider's login does not work in a frame, so in a frame on your own site it takes the whole tab.
  const usualTarget = FRAME_ANCESTORS.length > 0 && !inSpace ? "_top" : undefined;
  return (
    <form method="post" action={`${basePath}/signin/${id}`} target={needsTab ? "_blank" : usualTarget}>
      {Object.entries({ callbackUrl: returnTo, ...fields }).map(
        ([name, value]) => value && <input key={name} type="hidden" name={name} value={value} />,
      )}
      {children}
      {needsTab && <p className="mt-2 text-muted-foreground text-sm">Opens in a new tab.</p>}
      {offersTab && frame === "signs_in" && (
        <a href={returnTo} target="_blank" className="link mt-2 block w-fit text-sm" rel="noopener">
          Or use a new tab
        </a>
      )}
    </form>
  );
}

interface SignInFormProps extends Pick<SignInButtonProps, "size" | "theme"> {
  returnTo: string;
  /** Shows the Hub's consent screen even if the user has answered it before. */
  consent?: boolean;
}

/** The "Sign in with Hugging Face" button. */
export async function SignInForm({
  returnTo,
  consent,
  size = "xl",
  theme,
}: SignInFormProps): Promise<ReactNode> {
  const settings = await auth.settings(await headers());
  const inTab = pageUrl(settings, settings.pages.signIn, { callbackUrl: returnTo });
  // Where the server cannot tell that a Space is in its frame, the button finds out for itself.
  const otherwise = settings.inSpace && !settings.frame ? undefined : null;
  return (
    <ProviderForm returnTo={returnTo} fields={{ prompt: consent ? "consent" : undefined }}>
      <SignInButton size={size} theme={theme} newTabUrl={settings.frame === "signs_in" ? inTab : otherwise} />
    </ProviderForm>
  );
}

interface GrantFormProps {
  returnTo: string;
  scopes?: Scope[];
  orgId?: string;
  /** Default: a "Grant access" button. */
  children?: ReactNode;
}

// A list may have a GrantForm in each row, and they share one check.
const checkUserOnce = cache(() => checkUser());

/** Reopens the Hub's consent screen for more access, keeping the scopes already granted. */
export async function GrantForm({ returnTo, scopes, orgId, children }: GrantFormProps): Promise<ReactNode> {
  // The Hub's consent screen cannot widen a token that came from a sign-in at another provider.
  if ((await checkUserOnce()).user?.bridged) return null;
  return (
    <ProviderForm returnTo={returnTo} fields={{ prompt: "consent", scope: scopes?.join(" "), orgIds: orgId }}>
      {children ?? (
        <button type="submit" className="button primary">
          Grant access
        </button>
      )}
    </ProviderForm>
  );
}

interface SignOutFormProps {
  className?: string;
  /** Leads to the sign-in page, from which another account can go on to this URL. Default: the start page. */
  thenSignInTo?: string;
}

/** The "Sign out" button. */
export async function SignOutForm({
  className = "button",
  thenSignInTo,
}: SignOutFormProps): Promise<ReactNode> {
  const settings = await auth.settings(await headers());
  const next = thenSignInTo && pageUrl(settings, settings.pages.signIn, { callbackUrl: thenSignInTo });
  return (
    <form method="post" action={`${settings.basePath}/signout`}>
      {next && <input type="hidden" name="callbackUrl" value={next} />}
      <button type="submit" className={className}>
        <LogOut /> Sign out
      </button>
    </form>
  );
}
