// What every server that a test starts needs: a port of its own, and proof that it is the one listening there.
import type { ChildProcess } from "node:child_process";
import { randomInt } from "node:crypto";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import getPort from "get-port";

export interface Server {
  /** Everything that it has printed. */
  output(): string;
  stop(signal?: NodeJS.Signals): Promise<void>;
}

/** Returns a port that stays free until the caller uses it, however long that takes. */
export async function freePort(): Promise<number> {
  for (let attempt = 0; attempt < 100; attempt++) {
    // Ports from 32768 up will not do, as the system gives those to connections and to servers that ask for any port.
    // Multiples of three leave room for a server that also takes the next port, or the one 100 higher, as the sandbox does.
    const port = 3 * randomInt(7000, 10_500);
    // Holding the UDP port of the same number tells other test processes that this one is taken.
    const claim = createSocket("udp4").bind(port, "127.0.0.1").unref();
    const isClaimed = await once(claim, "listening").then(Boolean, () => false);
    if (isClaimed && (await getPort({ port })) === port) return port;
    claim.close();
  }
  throw new Error("No port from 21000 to 31500 could be opened on 127.0.0.1, for both TCP and UDP.");
}

/**
 * Waits until a process prints `ready`, and rejects if it ends first. An answer on its port would prove nothing, as
 * that may come from another server.
 */
export async function whenReady(child: ChildProcess, ready: RegExp): Promise<Server> {
  let output = "";
  let isReady = false;
  const closed = once(child, "close");
  await new Promise<void>((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream?.setEncoding("utf8").on("data", (chunk) => {
        output += chunk;
        isReady ||= ready.test(output);
        if (isReady) resolve();
      });
    }
    closed.then(() => reject(new Error(`${child.spawnargs.join(" ")} did not start:\n${output}`)), reject);
  });
  return {
    output: () => output,
    async stop(signal = "SIGKILL") {
      child.kill(signal);
      await closed;
    },
  };
}
