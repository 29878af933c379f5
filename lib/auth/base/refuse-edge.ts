// index.ts imports this file first. On the Edge runtime, the other files would fail to load with an error about node:crypto.
if (process.env.NEXT_RUNTIME === "edge") {
  throw new TypeError(
    'createAuth() cannot run on the Edge runtime. Rename middleware.ts to proxy.ts, which runs on Node.js, and delete `export const runtime = "edge"` from any page or route that imports auth.ts.',
  );
}

export {};
