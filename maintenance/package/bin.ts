#!/usr/bin/env node
// The package's command. It runs the starter's script of the same name.

const COMMANDS = new Map<string, () => Promise<unknown>>([
  ["sandbox", () => import("../../scripts/sandbox")],
  ["check-hub", () => import("../../scripts/check-hub")],
]);
const HELP = `Usage: npx --no next-huggingface-auth COMMAND [--help]

  sandbox    Runs a local stand-in for the Hub, so that you can sign in without an account.
  check-hub  Finds out whether a Hub behaves as the library assumes.`;

const [name = "--help"] = process.argv.splice(2, 1);
const command = COMMANDS.get(name);
if (command) {
  await command().catch((error: NodeJS.ErrnoException) => {
    if (error.code !== "ERR_MODULE_NOT_FOUND" || !error.message.includes("'oidc-provider'")) throw error;
    console.error("The sandbox needs oidc-provider. Install it with: npm install --save-dev oidc-provider@9");
    process.exitCode = 1;
  });
} else if (["--help", "-h"].includes(name)) {
  console.log(HELP);
} else {
  console.error(`There is no command ${JSON.stringify(name)}.\n${HELP}`);
  process.exitCode = 1;
}

export {};
