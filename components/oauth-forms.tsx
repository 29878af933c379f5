// Plain forms to /oauth, so that they work without JavaScript.
import { headers } from "next/headers";
import type { ReactNode } from "react";
import { getConfig } from "@/lib/config";
import type { Scope } from "@/lib/huggingface/scopes";
import { SignInButton } from "./sign-in-button";

const START = "/oauth/signin/huggingface";

export async function SignInForm({
  returnTo,
  consent,
}: {
  returnTo: string;
  consent?: boolean;
}): Promise<ReactNode> {
  // In a Space's frame our cookies are third-party, and browsers drop them. Sign in from a tab of our own.
  const framed = getConfig().inSpace && (await headers()).get("sec-fetch-dest") !== "document";
  return (
    <form method="post" action={START} target={framed ? "_blank" : undefined}>
      <input type="hidden" name="callbackUrl" value={returnTo} />
      {consent && <input type="hidden" name="prompt" value="consent" />}
      <SignInButton size="xl" />
      {framed && <p className="mt-2 text-muted text-sm">Opens in a new tab.</p>}
    </form>
  );
}

interface GrantFormProps {
  returnTo: string;
  scopes?: Scope[];
  orgId?: string;
  /** Default: a "Grant access" button. */
  children?: ReactNode;
}

/** Reopens the Hub's consent screen for more access, keeping the scopes already granted. */
export function GrantForm({ returnTo, scopes, orgId, children }: GrantFormProps): ReactNode {
  return (
    <form method="post" action={START}>
      <input type="hidden" name="callbackUrl" value={returnTo} />
      <input type="hidden" name="keepScopes" value="1" />
      <input type="hidden" name="prompt" value="consent" />
      {scopes && <input type="hidden" name="scope" value={scopes.join(" ")} />}
      {orgId && <input type="hidden" name="orgIds" value={orgId} />}
      {children ?? (
        <button type="submit" className="button primary">
          Grant access
        </button>
      )}
    </form>
  );
}

export function SignOutForm(): ReactNode {
  return (
    <form method="post" action="/oauth/signout">
      <button type="submit" className="button">
        Sign out
      </button>
    </form>
  );
}
