// `npm run check-hub`: signs in at a Hub a few times, and reports where it differs from what the library assumes.
import { asHubError, HUB_URL, HuggingFace, isLoopback, pingHub, tidy } from "../../lib/huggingface";
import { commandLine, IS_PACKAGED, readFlags, refuse } from "../cli";
import { loadEnvFiles } from "../env";
import { type Report, reportJson, reportText } from "./report";
import { listenForCallbacks } from "./sign-in";
import { runSteps, SCOPES } from "./steps";

const CALLBACK = `http://localhost:4300${IS_PACKAGED ? "/api/auth" : "/oauth"}/callback/huggingface`;
const HELP = `Finds out how a Hub treats refresh tokens, grants and organizations. You sign in four times, in a browser
on this machine. The Hub and the app come from AUTH_HUGGINGFACE_ISSUER, _ID and _SECRET, in the shell or an env file.

Usage: ${commandLine("check-hub")} [--json] [--callback URL]

  --json          Print the findings as one JSON object, on the last line.
  --callback URL  Where to listen for the Hub's answer. Default: ${CALLBACK},
                  or another port if that one is busy.
  --help          Show this text.`;

function parseCallback(value: string): URL {
  const url = URL.parse(tidy(value) ?? "");
  if (url?.protocol === "http:" && url.port && isLoopback(url.href) && !url.hash) return url;
  return refuse(
    "check-hub",
    `--callback must be an http URL on this machine, with a port, such as ${CALLBACK}.`,
  );
}

/** Fills in `report`. Throws an error for the user if the check cannot start. */
async function check(report: Report, callback: URL, mayChangePort: boolean): Promise<void> {
  const { client, usesCimd, orgId } = HuggingFace({ orgId: process.env.HF_OAUTH_ORG_ID }).hub;
  if (isLoopback(client.issuer))
    console.log(
      `Your settings name a Hub on this machine. For the live one, set AUTH_HUGGINGFACE_ISSUER=${HUB_URL}\n`,
    );
  if (usesCimd) {
    throw new Error(`AUTH_HUGGINGFACE_ID is not set, and the check needs a registered app.
1. Create one at ${client.issuer}/settings/applications/new. Do not use one that your users sign in to.
2. Give it the callback URL ${callback}
3. Allow it the scopes ${SCOPES.all.join(", ")}.
4. Set AUTH_HUGGINGFACE_ID and AUTH_HUGGINGFACE_SECRET to its id and secret, in this shell or in .env.local.`);
  }
  report.hub = client.issuer === HUB_URL ? "huggingface.co" : "another Hub";
  report.client = client.clientSecret ? "with a secret" : "without a secret";
  console.log(`This check may end the grants that your account has given this app, and so sign you out of it everywhere.
It writes nothing to the Hub. Press Ctrl+C to stop. For clear findings about organizations, use an account
that is in one, and that has not granted any to this app before.`);

  const error = await pingHub(client.issuer).catch(asHubError);
  if (error) throw new Error(`${error.message} Check the network and AUTH_HUGGINGFACE_ISSUER.`);
  const listener = await listenForCallbacks(client, callback, mayChangePort);
  console.log(`The app needs the callback URL ${listener.url}\nand the scopes ${SCOPES.all.join(", ")}.`);
  await runSteps({ client, signIn: listener.signIn, orgId }, report).finally(listener.close);
}

const flags = readFlags("check-hub", HELP, { json: { type: "boolean" }, callback: { type: "string" } });
const callback = parseCallback(flags.callback ?? CALLBACK);
loadEnvFiles("development");
const report: Report = { findings: {}, orgFields: {} };
await check(report, callback, flags.callback === undefined).catch((error: Error) => {
  console.error(`\n${error.message}`);
  process.exitCode = 1;
});
if (Object.keys(report.findings).length > 0) console.log(`\n${reportText(report)}`);
// npm keeps a --json that does not come after `--` for itself, and passes it on in this variable.
if (flags.json || process.env.npm_config_json === "true") console.log(reportJson(report));
