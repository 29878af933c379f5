import { spawnSync } from "node:child_process";
import { BLANK_SETTINGS } from "../../e2e/support/app";
import { recordOutput } from "../../e2e/support/server-log";

export const GIT = "git -c user.name=Someone -c user.email=someone@example.com";
export const COMMIT = `git add -A && ${GIT} commit -qm "Change"`;

/** The environment of a new shell: no settings, and nothing from the npm run or the runner that started the tests. */
export function newShell(): NodeJS.ProcessEnv {
  const isOurs = /^(npm_|NODE_ENV$|PORT$|PW_|TEST|VITEST|FORCE_COLOR$)/;
  const variables = Object.entries(process.env).filter(
    ([name]) => !(name in BLANK_SETTINGS) && !isOurs.test(name),
  );
  return { ...Object.fromEntries(variables), NO_COLOR: "1" } as never;
}

function run(command: string, cwd: string, env = {}) {
  const options = {
    cwd,
    env: { ...newShell(), ...env },
    shell: true,
    encoding: "utf8",
    maxBuffer: 2 ** 26,
  } as const;
  const { status, stdout, stderr } = spawnSync(command, options);
  // The message leaves the command out, so that a test of the message cannot match the command's own words.
  const error = new Error(`A command failed:\n${stdout}\n${stderr}`, {
    cause: `${command} exited with ${status}`,
  });
  return { status, stdout, stderr, error };
}

/** Returns what a command line prints. Throws if it fails. */
export function sh(command: string, cwd: string, env = {}) {
  const { status, stdout, stderr, error } = run(command, cwd, env);
  if (status !== 0) throw error;
  // A build can log an error and still succeed.
  if (/(next|run|-s) build\b/.test(command)) recordOutput(`${stdout}\n${stderr}\n`);
  return stdout;
}

/** Runs grep or git grep, and returns the lines that it prints. Throws if it could not search. */
export function grep(command: string, cwd: string): string[] {
  const { status, stdout, stderr, error } = run(command, cwd);
  // Status 1 means that nothing matched.
  if (stderr || (status !== 0 && status !== 1)) throw error;
  return stdout.split("\n").filter(Boolean);
}
