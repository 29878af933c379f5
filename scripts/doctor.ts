import { type Config, getConfig } from "../lib/config";
import { CIMD_PATH } from "../lib/huggingface/cimd";
import { asHubError } from "../lib/huggingface/errors";
import { pingHub } from "../lib/huggingface/http";
import { parseAddress, tidy } from "../lib/huggingface/settings";
import { getStore } from "../lib/store";
import { checkCimd } from "./check-cimd";
import { loadAppSettings } from "./env";

const HELP = `Usage: npm run doctor           Checks the settings, the Hub and Redis. While npm run dev is running it
                                checks that app's settings, and otherwise those of npm start.
       npm run doctor -- URL    Checks a deployment's CIMD document as the Hub would.`;

const MODES = { registered: "registered app", public: "public app", cimd: "CIMD (no app to register)" };

function show(label: string, value: string): void {
  console.log(`${label.padEnd(16)}${value}`);
}

async function checkSettings(config: Config): Promise<string[]> {
  const { mode, origin, scopes, orgId, exchange, redisUrl, issuer, problems } = config;
  const faults = problems.map(({ message }) => message);
  const unset = (area: string, text: string): string =>
    problems.some(({ blocks }) => blocks === area) ? "misconfigured" : text;

  show("Mode", MODES[mode]);
  show("Callback URL", origin ? `${origin}/oauth/callback/huggingface` : "unknown until AUTH_URL is set");
  show("Scopes", scopes.join(" "));
  show("Who gets in", orgId ? `members of org ${orgId}` : "any Hub account");
  show(
    "Token exchange",
    exchange
      ? `org ${exchange.orgId}, at most: ${exchange.scopes.join(" ")}`
      : unset("exchange", "not set up"),
  );

  const store = getStore();
  await store.get("doctor");
  store.close();
  const redisDown = store.state() === "degraded";
  show(
    "Redis",
    !redisUrl ? unset("redis", "not set (memory is used)") : redisDown ? "does not answer" : "answers",
  );
  if (redisDown) faults.push("REDIS_URL does not answer. Check its host, port and password.");

  // The default would stand in for a bad issuer, and its answer would mislead.
  if (problems.some(({ variable }) => variable === "AUTH_HUGGINGFACE_ISSUER")) return faults;
  const error = await pingHub(issuer).catch(asHubError);
  show("Hub", `${issuer} ${error ? "does not answer" : "answers"}`);
  if (error) faults.push(`${error.message} Check the network and AUTH_HUGGINGFACE_ISSUER.`);
  return faults;
}

async function checkDeployment(address: string, { issuer }: Config): Promise<string[]> {
  const origin = parseAddress(tidy(address) ?? "")?.origin;
  if (!origin) return ["Give the deployment's https address, such as https://example.com."];
  show("Document", `${origin}${CIMD_PATH}`);
  return checkCimd(origin, issuer);
}

const [address] = process.argv.slice(2);
if (address?.startsWith("-")) {
  console.log(HELP);
  process.exitCode = ["--help", "-h"].includes(address) ? 0 : 2;
} else {
  const settings = loadAppSettings();
  if (!address) show("Settings for", settings);
  const faults = await (address ? checkDeployment(address, getConfig()) : checkSettings(getConfig()));
  console.log(`\n${faults.map((fault) => `Problem: ${fault}`).join("\n") || "No problem found."}`);
  process.exitCode = faults.length > 0 ? 1 : 0;
}
