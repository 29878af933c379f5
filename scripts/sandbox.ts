import { homedir } from "node:os";
import type { Sandbox } from "../sandbox";
import { APPS } from "../sandbox/apps";
import { commandLine, readFlags, refuse } from "./cli";

const DEFAULT_PORT = 4400;
const MAX_PORT = 65_535;
/** The longest lifetime that the Hub lets an app choose. */
const MAX_TOKEN_SECONDS = 30 * 24 * 60 * 60;
const HELP = `Runs a local stand-in for the Hub, and prints the settings that an app needs to use it.

Usage: ${commandLine("sandbox")} [--port N] [--token-seconds N] [--callback URL]... [--repo NAME=FOLDER]...

  --port N           The port to listen on. Default: SANDBOX_PORT, else ${DEFAULT_PORT}, or another if that is busy.
                     The sandbox also opens the port that is 100 higher, for its stand-in for a company's login.
  --token-seconds N  How long an access token lives. Default: 28800, which is the Hub's 8 hours.
                     Set it low to watch tokens being refreshed. Each refresh prints a line here.
  --callback URL     A callback URL to accept, such as https://app.example/oauth/callback/huggingface.
                     Repeat it for more. The AUTH_URL that is printed is the first one's origin. The usual
                     callbacks on http://localhost and http://127.0.0.1 are always accepted, on any port.
  --repo NAME=FOLDER A private repo to fill from a local folder, such as datasets/example-labs/clips=./clips.
                     Repeat it for more. The files are read once, at the start, and may take up to 2 GB.
  --help             Show this text.`;

function parseNumber(source: string, value: string | undefined, max: number): number | undefined {
  if (value === undefined) return undefined;
  const number = /^\d+$/.test(value.trim()) ? Number(value) : 0;
  if (number < 1 || number > max)
    refuse("sandbox", `${source} is "${value}". Use a whole number from 1 to ${max}.`);
  return number;
}

function parseCallback(value: string): URL {
  const url = URL.parse(value);
  if (!url || !/^https?:$/.test(url.protocol) || url.pathname === "/" || value.includes("#")) {
    refuse(
      "sandbox",
      `--callback is "${value}". Use the whole http or https URL with no #fragment, such as https://app.example/oauth/callback/huggingface.`,
    );
  }
  return url;
}

async function start(port: number | undefined, redirectUris: string[]): Promise<Sandbox> {
  // Loaded this late so that --help works without oidc-provider.
  const { startSandbox } = await import("../sandbox");
  const options = {
    redirectUris,
    onRefresh: (handle: string) => console.log(`# Refreshed a token for ${handle}.`),
  };
  try {
    return await startSandbox({ ...options, port: port ?? DEFAULT_PORT });
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    if (syscall !== "listen") throw error;
    const problem = `Port ${port ?? DEFAULT_PORT} ${code === "EADDRINUSE" ? "is busy" : `cannot be opened (${code})`}`;
    if (port) return refuse("sandbox", `${problem}. Choose another with --port.`);
    console.warn(
      `# ${problem}, so the sandbox takes another. Settings that you saved earlier do not lead to it.`,
    );
    return startSandbox(options);
  }
}

const {
  port: portFlag,
  "token-seconds": secondsFlag,
  callback = [],
  repo: repos = [],
} = readFlags("sandbox", HELP, {
  port: { type: "string" },
  "token-seconds": { type: "string" },
  callback: { type: "string", multiple: true },
  repo: { type: "string", multiple: true },
});
const port =
  parseNumber("--port", portFlag, MAX_PORT) ??
  parseNumber("SANDBOX_PORT", process.env.SANDBOX_PORT || undefined, MAX_PORT);
const tokenSeconds = parseNumber("--token-seconds", secondsFlag, MAX_TOKEN_SECONDS);
const callbacks = callback.map(parseCallback);
const sandbox = await start(port, callbacks.map(String));
if (tokenSeconds) sandbox.state.tokenSeconds = tokenSeconds;
for (const value of repos) {
  try {
    const [, name, folder] = value.match(/^(.+?)=(.+)$/) ?? [];
    if (!name || !folder) throw new Error("Use NAME=FOLDER, such as datasets/example-labs/clips=./clips.");
    // A shell leaves a ~ alone in the middle of an argument.
    const { id, files } = sandbox.addRepo(
      name.trim(),
      folder.trim().replace(/^~(?=\/)/, () => homedir()),
    );
    console.log(`# The private repo ${id} has ${files.size} ${files.size === 1 ? "file" : "files"}.`);
  } catch (error) {
    refuse("sandbox", `--repo is "${value}". ${(error as Error).message}`);
  }
}
const print = (settings: object): void =>
  console.log(
    Object.entries(settings)
      .map((entry) => entry.join("="))
      .join("\n"),
  );

console.log("# The sandbox Hub is running. Give an app these settings, and an AUTH_SECRET of its own.");
console.log("# For CIMD, leave out AUTH_HUGGINGFACE_ID and AUTH_HUGGINGFACE_SECRET.");
print({
  AUTH_URL: callbacks[0]?.origin ?? "http://localhost:3000",
  AUTH_HUGGINGFACE_ISSUER: sandbox.url,
  ...APPS.registered,
});
// feature: token-exchange start
console.log("# Only the starter's token exchange and company sign-in need the rest.");
print({ ...APPS.exchange, ...sandbox.company.settings });
// feature: token-exchange end
