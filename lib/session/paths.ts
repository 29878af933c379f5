/** The pages that guards send people to. */
export const SIGN_IN_PAGE = "/signin";
export const DENIED_PAGE = "/denied";
export const HOME_PAGE = "/dashboard";

/** Added to the page that someone returns to after pressing Cancel on the Hub. */
export const CANCELLED_PARAM = "consent-cancelled";

/** Longer ones would push sign-in's response headers past the 4 KB that nginx allows by default. */
export const MAX_RETURN_PATH = 800;

/** A path on `origin` to return to. Whatever leads elsewhere, or back into sign-in, becomes `fallback`. */
export function safeReturnPath(target: unknown, origin: string, fallback: string = HOME_PAGE): string {
  if (typeof target !== "string" || !target.trim() || !URL.canParse(target, origin)) return fallback;
  const url = new URL(target, origin);
  // "/.//host" is on this origin, and its path, "//host", is not. Nor is a blob: URL's.
  if (!url.href.startsWith(`${origin}/`) || url.pathname.startsWith("//")) return fallback;
  if (/^\/(signin|signout|denied|oauth)(\/|$)/.test(url.pathname)) return fallback;
  if (url.searchParams.has(CANCELLED_PARAM)) url.searchParams.delete(CANCELLED_PARAM);
  const choices = [url.href.slice(origin.length), url.pathname];
  return choices.find((path) => path.length <= MAX_RETURN_PATH) ?? fallback;
}

/** `path` with a query made of the values that are set. */
export function withQuery(path: string, values: Record<string, string | null | undefined>): string {
  const query = new URLSearchParams();
  for (const [name, value] of Object.entries(values)) if (value) query.set(name, value);
  return query.size > 0 ? `${path}?${query}` : path;
}
