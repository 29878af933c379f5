import { guarded } from "@/auth";
import { currentViewer } from "@/lib/current-viewer";

/** Tells the header who is signed in. Unlike /oauth/session, it does not ask the Hub for the user's profile. */
export const GET = guarded(async () => {
  const user = await currentViewer();
  return Response.json({ user: user ?? null }, { status: user === undefined ? 503 : 200 });
});
