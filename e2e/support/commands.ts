import { execFile } from "node:child_process";
import { APPS } from "../../sandbox/apps";
import { BLANK_SETTINGS } from "./app";

/** The environment in which a command talks to the sandbox, and to nothing else. */
export function commandEnv(hub, settings = {}) {
  return {
    ...process.env,
    ...BLANK_SETTINGS,
    // Playwright sets this. Beside a NO_COLOR of your own, it makes Node.js print a warning.
    FORCE_COLOR: undefined,
    AUTH_HUGGINGFACE_ISSUER: hub.url,
    ...APPS.exchange,
    ...settings,
  };
}

/** Returns a function that runs one of the commands in scripts/ against the sandbox. */
export function commandsAgainst(hub) {
  return (script, args, settings) =>
    new Promise((resolve) => {
      execFile(
        process.execPath,
        ["--import", "tsx", `scripts/${script}`, ...args],
        { env: commandEnv(hub, settings) },
        (error, stdout, stderr) =>
          resolve({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
      );
    });
}
