// index.ts imports this file first. On the Edge runtime, the other files would fail to load with an error about node:crypto.
import next from "next/package.json" with { type: "json" };

if (process.env.NEXT_RUNTIME === "edge") {
  const fix = next.version.startsWith("15.")
    ? 'Add `runtime: "nodejs"` to the config that middleware.ts exports'
    : "Rename middleware.ts to proxy.ts, which runs on Node.js";
  throw new TypeError(
    `createAuth() cannot run on the Edge runtime. ${fix}, and delete \`export const runtime = "edge"\` from any page or route that imports auth.ts.`,
  );
}
