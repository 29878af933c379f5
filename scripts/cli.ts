// What the commands that are also in the package share.
import { type ParseArgsConfig, parseArgs } from "node:util";

/** Only the package has the commands compiled. */
export const IS_PACKAGED = !import.meta.url.endsWith(".ts");

/** Returns what a person types before a command's flags. Without --no, npx may fetch a stranger's package of our name. */
export function commandLine(name: string): string {
  return IS_PACKAGED ? `npx --no next-huggingface-auth ${name}` : `npm run ${name} --`;
}

/** Ends a command that was called wrongly. */
export function refuse(name: string, message: string): never {
  console.error(`${message}\nSee ${commandLine(name)} --help.`);
  process.exit(1);
}

/** Returns a command's flags. It ends the command if one is unknown, and after printing `help` for --help. */
export function readFlags<Options extends NonNullable<ParseArgsConfig["options"]>>(
  name: string,
  help: string,
  options: Options,
): ReturnType<typeof parseArgs<{ options: Options }>>["values"] {
  if (process.argv.includes("--help") || process.argv.includes("-h")) {
    console.log(help);
    process.exit(0);
  }
  try {
    return parseArgs({ options }).values;
  } catch (error) {
    return refuse(name, (error as Error).message);
  }
}
