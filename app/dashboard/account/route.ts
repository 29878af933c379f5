import { checkProfile, guarded, orRefuse } from "@/lib/session";
import { findAccounts } from "./accounts";

/** The switcher's search. */
export const GET = guarded(async (request) => {
  const { profile } = await orRefuse(await checkProfile());
  return Response.json(findAccounts(profile, request.nextUrl.searchParams.get("q") ?? ""));
});
