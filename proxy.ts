import { withSecurityHeaders } from "@/lib/security-headers";
import { withSession } from "@/lib/session/proxy";

// To add logic of your own, pass it in: withSession((request) => ...).
export default withSecurityHeaders(withSession());

export const config = {
  // Sign-in and sign-out write the cookie themselves, and the Hub fetches the CIMD document as a stranger.
  matcher: ["/((?!_next/static/|_next/image|logo\\.svg$|\\.well-known/|oauth/(?!session$)).*)"],
};
