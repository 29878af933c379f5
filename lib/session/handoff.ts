// What the proxy tells the render. It travels in request headers, as the two may be separate processes.
import { z } from "zod";
import { publicOrigin } from "../config";
import type { Session } from "./format";
import { safeReturnPath } from "./paths";
import { seal, unseal } from "./seal";

const PATH_HEADER = "x-hf-auth-path";
const OUTAGE_HEADER = "x-hf-auth-outage";

export function handPath(headers: Headers, { pathname, search }: Pick<URL, "pathname" | "search">): void {
  headers.set(PATH_HEADER, pathname + search);
}

export function takePath(headers: Pick<Headers, "get">): string {
  return safeReturnPath(headers.get(PATH_HEADER), publicOrigin(headers));
}

// Sealed, because it keeps an expired session signed in, and a request that skips the proxy could forge it.
export async function handOutage(headers: Headers, { hf }: Session): Promise<void> {
  headers.set(OUTAGE_HEADER, await seal(OUTAGE_HEADER, { sid: hf.sid }, 60));
}

export async function takeOutage(headers: Pick<Headers, "get">, { hf }: Session): Promise<boolean> {
  const note = await unseal(OUTAGE_HEADER, headers.get(OUTAGE_HEADER), z.object({ sid: z.string() }));
  return note?.sid === hf.sid;
}
