import type { NextConfig } from "next";
import { FRAME_ANCESTORS, framingPolicy } from "./lib/framing";
import { parseAddress, tidy } from "./lib/huggingface/settings";
import { loadUtf16EnvFiles } from "./scripts/utf16-env";

loadUtf16EnvFiles();

const tunnel = parseAddress(tidy(process.env.AUTH_URL) ?? "")?.hostname;

const config: NextConfig = {
  // The Dockerfile sets this. It is off otherwise, as `next start` does not go with it.
  output: process.env.NEXT_OUTPUT === "standalone" ? "standalone" : undefined,
  poweredByHeader: false,
  // `next dev` serves its scripts only to localhost and to these hosts.
  allowedDevOrigins: ["127.0.0.1", ...(tunnel ? [tunnel] : [])],
  // `next dev` would otherwise write an AGENTS.md into the project, or edit yours.
  agentRules: false,
  experimental: { agentUpgrade: false },
  // The callback's URL holds an authorization code.
  logging: { incomingRequests: { ignore: [/\/callback\//] }, serverFunctions: false },
  // Preloads go in the HTML. As a Link header, beside a refreshed cookie, they would pass nginx's 4 KB for headers.
  // 0 would have the same effect, but React warns about it.
  reactMaxHeadersLength: 1,
  images: {
    // The hosts of the Hub's avatars.
    remotePatterns: [
      { protocol: "https", hostname: "cdn-avatars.huggingface.co" },
      { protocol: "https", hostname: "huggingface.co", pathname: "/avatars/**" },
      { protocol: "https", hostname: "www.gravatar.com", pathname: "/avatar/**" },
    ],
  },
  headers: async () => [
    {
      source: "/:path*",
      headers: [
        { key: "x-content-type-options", value: "nosniff" },
        { key: "referrer-policy", value: "strict-origin-when-cross-origin" },
      ],
    },
    {
      // The proxy replaces this on its paths. The library's own pages set theirs, which lets the Hub frame a Space.
      source: "/((?!oauth/(?:error|signin/|callback/)).*)",
      headers: [{ key: "content-security-policy", value: framingPolicy(FRAME_ANCESTORS) }],
    },
  ],
};

if (config.basePath) {
  throw new Error("basePath is not supported: sign-in lives at the root of its origin. Use a subdomain.");
}

export default config;
