import { publicOrigin } from "../config";

/** Whether a POST came from our own pages. Browsers always say; other clients carry no victim's cookies. */
export function isSameOrigin(headers: Headers): boolean {
  const site = headers.get("sec-fetch-site");
  if (site) return site === "same-origin";
  const origin = headers.get("origin");
  return origin === null || origin === publicOrigin(headers);
}
