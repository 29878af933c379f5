import { auth, checkUser } from "@/auth";
import { outageIn } from "./auth";
import { toViewer, type Viewer } from "./viewer";

/** Returns who is signed in, by any provider: null for nobody, and undefined if an outage makes that unknown. */
export async function currentViewer(): Promise<Viewer | null | undefined> {
  const viewer = toViewer(await auth());
  if (viewer) return viewer;
  const check = await checkUser();
  return !check.ok && outageIn(check) ? undefined : null;
}
