import type { NextConfig } from "next";
import { loadUtf16EnvFiles } from "./scripts/utf16-env";

loadUtf16EnvFiles();

const config: NextConfig = {
  // The Dockerfile sets this. It is off otherwise, as `next start` does not go with it.
  output: process.env.NEXT_OUTPUT === "standalone" ? "standalone" : undefined,
  poweredByHeader: false,
  allowedDevOrigins: ["127.0.0.1"],
  // `next dev` would otherwise write an AGENTS.md into the project, or edit yours.
  agentRules: false,
  experimental: { agentUpgrade: false },
  // The callback's URL holds an authorization code.
  logging: { incomingRequests: { ignore: [/^\/oauth\/callback/] }, serverFunctions: false },
  headers: async () => [
    {
      source: "/:path*",
      headers: [
        { key: "x-content-type-options", value: "nosniff" },
        { key: "referrer-policy", value: "strict-origin-when-cross-origin" },
        { key: "permissions-policy", value: "camera=(), microphone=(), geolocation=()" },
      ],
    },
  ],
};

if (config.basePath) {
  throw new Error("basePath is not supported: sign-in lives at the root of its origin. Use a subdomain.");
}

export default config;
