// The Hub shows a Space in a frame. There a browser keeps only partitioned cookies, which a tab of the app's own never
// sees. So the frame has cookies of its own, under names of their own, and a session of its own.
import type { CookieNames } from "./cookie-names";

/** Where someone who sees a Space in a frame signs in: there, or in a new tab. */
export type Frame = "signs_in" | "needs_tab";

/** What a cookie needs for a browser to keep it in the frame. Removing it takes the same. */
export const FRAME_OPTIONS = { sameSite: "none", secure: true, partitioned: true } as const;

/** Returns the frame's cookies, for an app whose tabs have `cookies`. */
export function frameCookies(cookies: CookieNames): CookieNames {
  return {
    ...cookies,
    prefix: `${cookies.prefix}frame.`,
    session: `${cookies.session}.frame`,
    options: { ...cookies.options, ...FRAME_OPTIONS },
  };
}

/** Returns what holds for the frame that a request to a Space comes from, or nothing if it comes from a tab. */
export function frameOf(
  headers: Pick<Headers, "get">,
  tab: CookieNames,
  signInInFrame: boolean = true,
): Frame | undefined {
  const destination = headers.get("sec-fetch-dest");
  // Without these headers we could not tell another Space's requests from the frame's own, so it gets no cookie.
  if (!destination) return "needs_tab";
  if (destination === "document") return undefined;

  // A script's request does not say that it comes from a frame, except in browsers that send Sec-Fetch-Storage-Access.
  const frame = frameCookies(tab);
  const names = (headers.get("cookie") ?? "").split(/; */);
  const isFrames = (name: string): boolean => name.startsWith(frame.prefix) || name.startsWith(frame.session);
  if (names.some((name) => name.startsWith(tab.session) && !isFrames(name))) return undefined;
  if (destination !== "iframe" && !names.some(isFrames) && !headers.get("sec-fetch-storage-access"))
    return undefined;
  return signInInFrame ? "signs_in" : "needs_tab";
}
