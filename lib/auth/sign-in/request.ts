/** Authorization parameters that a request cannot pass on to a provider as they are. */
const RESERVED =
  /^(callbackUrl|keepScopes|offline|link|orgIds|client_id|redirect_uri|response_\w+|state|nonce|code_challenge\w*)$/;

/** What a request to sign in asks for. None of it has been checked. */
export interface SignInRequest {
  callbackUrl: string | null;
  scopes: string[];
  orgId?: string;
  /** Whether the grant is for the vault. */
  offline: boolean;
  /** Whether to show the consent screen. The Hub remembers consent, so an org can be granted only if it is shown again. */
  needsConsent: boolean;
  /** The id of the account that the user agrees to link. */
  link: string | null;
  /** The rest of the query, for the provider. */
  params: URLSearchParams;
}

/** `form` holds a form's fields, and `query` Auth.js's `authorizationParams`. */
export function parseSignInRequest(form: URLSearchParams, query: URLSearchParams): SignInRequest {
  const fields = new URLSearchParams([...form, ...query]);
  const offline = !/^(0|false|off|)$/i.test(fields.get("offline") ?? "");
  return {
    callbackUrl: fields.get("callbackUrl"),
    scopes: fields.getAll("scope"),
    orgId: fields.get("orgIds") || undefined,
    offline,
    needsConsent:
      offline || form.get("prompt") === "consent" || (query.has("orgIds") && !query.has("prompt")),
    link: form.get("link"),
    params: new URLSearchParams([...query].filter(([name]) => !RESERVED.test(name))),
  };
}
