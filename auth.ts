// Sign-in is set up here, and nowhere else. This is an Auth.js config: add providers, callbacks or an adapter.
import { createAuth } from "@/lib/auth";
import { APP_NAME, getConfig } from "@/lib/config";
import { companySignIn } from "@/lib/exchange"; // feature: token-exchange
import { HuggingFace } from "@/lib/huggingface";

export { APP_NAME, authConfig, huggingFace } from "@/lib/session/auth-exports"; // feature: template

const env = getConfig();
const company = companySignIn(); // feature: token-exchange

export const {
  handlers,
  auth,
  signIn,
  signOut,
  unstable_update,
  cimd,
  withSession,
  guarded,
  requireUser,
  requireScopes,
  requireOrg,
  checkUser,
  checkScopes,
  checkOrg,
  checkProfile,
  hubFiles,
} = createAuth({
  providers: [
    HuggingFace({ ...env.provider, cimd: { name: APP_NAME } }),
    ...company.providers, // feature: token-exchange
  ],
  bridge: company.bridge, // feature: token-exchange
  basePath: "/oauth",
  pages: { signIn: "/signin", signOut: "/signout", denied: "/denied", home: "/dashboard" },
  locales: [], // If your paths begin with a locale, list them: ["en", "de"].
  problems: env.ownProblems,
});
