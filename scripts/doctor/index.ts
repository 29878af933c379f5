// `npm run doctor`: checks the settings and what they point at, and says what it could not check.
import type { Settings } from "../../lib/auth";
import { getConfig } from "../../lib/config";
import { asHubError, CIMD_PATH, LIBRARY_VERSION, parseAddress, pingHub, tidy } from "../../lib/huggingface";
import { loadAppSettings } from "../env";
import { checkAuthorize, warnOfPort } from "./authorize";
import { checkCimd } from "./cimd";
import { checkTokenExchange } from "./exchange"; // feature: token-exchange

const HELP = `Usage: npm run doctor           Checks the settings, the Hub and Redis. While npm run dev is running it
                                checks that app's settings, and otherwise those of npm start.
       npm run doctor -- URL    Checks a deployment's CIMD document, and whether the Hub refuses it outright.`;

function show(label: string, value: string): void {
  console.log(`${label.padEnd(16)}${value}`);
}

/** Returns the settings as auth.ts makes them. The log is silenced meanwhile, as the doctor prints each problem itself. */
async function readSettings(): Promise<Settings> {
  const { warn } = console;
  console.warn = () => {};
  const { auth } = await import("../../auth");
  const settings = await auth.settings().catch((error: Error) => {
    if (typeof auth.config !== "function") throw error;
    console.log(
      `\nProblem: the config function in auth.ts cannot run without a request, so its settings cannot be checked here. The app logs any problem with them at its first request. It failed with: ${error.message}`,
    );
    return process.exit(1);
  });
  await settings.store.set("doctor", "1", 1000);
  console.warn = warn;
  return settings;
}

async function checkSettings(): Promise<string[]> {
  const settings = await readSettings();
  const { provider, origin, basePath, orgId, redisUrl, store, issuer, problems } = settings;
  const faults = problems.flatMap(({ blocks, message }) => (blocks === "nothing" ? [] : message));
  const callback = `${origin}${basePath}/callback/${provider?.id}`;
  if (provider) {
    const { usesCimd, client, scopes } = provider.hub;
    show(
      "Mode",
      usesCimd ? "CIMD (no app to register)" : client.clientSecret ? "registered app" : "public app",
    );
    show("Callback URL", origin ? callback : "unknown until AUTH_URL is set");
    show("Scopes", scopes.join(" "));
    const unchecked = client.clientSecret ? "AUTH_HUGGINGFACE_SECRET, and the" : "The";
    if (!usesCimd)
      show(
        "Not checked",
        `${unchecked} scopes that the app is allowed on the Hub. Sign in once, and run npm run check-hub.`,
      );
  }
  show("Who gets in", orgId ? `members of org ${orgId}` : "any Hub account");
  faults.push(...(await checkTokenExchange(settings, show))); // feature: token-exchange

  const redisFault = store.problem();
  store.close();
  show("Redis", !redisUrl ? "not set (memory is used)" : redisFault ? "does not work" : "answers");
  if (redisFault && !problems.some(({ blocks }) => blocks === "redis"))
    faults.push(`REDIS_URL does not work. ${redisFault}`);

  // With a bad issuer the default would be asked, and its answer would mislead.
  if (!problems.some(({ variable }) => variable === "AUTH_HUGGINGFACE_ISSUER")) {
    const error = await pingHub(issuer, { fetch: provider?.hub.client.fetch }).catch(asHubError);
    show("Hub", `${issuer} ${error ? "does not answer" : "answers"}`);
    if (error) faults.push(`${error.message} Check the network and AUTH_HUGGINGFACE_ISSUER.`);
    else if (provider && settings.ready && !settings.originFromRequest)
      faults.push(
        ...(await checkAuthorize({ ...provider.hub.client, scopes: provider.hub.scopes, callback }, show)),
      );
  }
  warnOfPort(provider?.hub.client.clientId ?? "");
  for (const { blocks, message } of problems) if (blocks === "nothing") console.log(`\nWarning: ${message}`);
  return faults;
}

async function checkDeployment(url: string): Promise<string[]> {
  const origin = parseAddress(tidy(url) ?? "")?.origin;
  if (!origin) return ["Give the deployment's https URL, such as https://example.com."];
  show("Document", `${origin}${CIMD_PATH}`);
  warnOfPort(`${origin}${CIMD_PATH}`);
  return checkCimd(origin, getConfig().issuer, show);
}

const [argument] = process.argv.slice(2);
if (argument?.startsWith("-")) {
  console.log(HELP);
  process.exitCode = ["--help", "-h"].includes(argument) ? 0 : 2;
} else {
  const settings = loadAppSettings();
  show("Library", `${LIBRARY_VERSION}${argument ? " in this folder" : ""}`);
  if (!argument) show("Settings for", settings);
  const faults = await (argument ? checkDeployment(argument) : checkSettings());
  console.log(`\n${faults.map((fault) => `Problem: ${fault}`).join("\n") || "No problem found."}`);
  process.exitCode = faults.length > 0 ? 1 : 0;
}
