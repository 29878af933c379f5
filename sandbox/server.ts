import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import type Provider from "oidc-provider";

interface Listener {
  url: string;
  serve(provider: Provider): void;
  close(): void;
}

/** Opens a loopback port, or any free one for 0. Serving is a second step, as a provider needs its URL first. */
export async function listen(port: number): Promise<Listener> {
  const server = createServer().listen(port, "127.0.0.1");
  await once(server, "listening");
  return {
    // The app is on "localhost". Another host name keeps the cookies apart, as they are from the real Hub's.
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    serve(provider) {
      // Koa would log an error for each client that hangs up mid-stream.
      provider.silent = true;
      server.on("request", provider.callback());
    },
    close: () => server.close().closeAllConnections(),
  };
}
