import { spawn } from "node:child_process";
import { once } from "node:events";
import { test as base } from "../../e2e/fixtures";
import { whenReady } from "../../e2e/support/server";
import { recordOutput } from "../../e2e/support/server-log";
import { withFolder } from "../support/folders";
import { newShell } from "../support/shell";

export { allowErrors, expect } from "../../e2e/fixtures";

export const test = base.extend({
  folder: ({ hub: _ }, use) => withFolder(use),
  /** Starts a command line as a person would, and waits until it has printed `ready`. */
  async terminal({ hub: _ }, use) {
    const running = new Set();
    await use(async (command, ready, cwd, env) => {
      const child = spawn(command, { cwd, env: { ...newShell(), ...env }, shell: true, detached: true });
      running.add(child.pid);
      const closed = once(child, "close").then(() => running.delete(child.pid));
      for (const stream of [child.stdout, child.stderr]) stream.on("data", recordOutput);
      const { output } = await whenReady(child, ready);
      /** Signals the whole process group, as a terminal does. */
      const ctrlC = () => process.kill(-child.pid, "SIGINT") && closed;
      return { output, ctrlC };
    });
    for (const pid of running) process.kill(-pid, "SIGKILL");
  },
});
