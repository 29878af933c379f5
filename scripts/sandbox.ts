import getPort from "get-port";
import { startSandbox } from "../sandbox";
import { APPS } from "../sandbox/apps";

const { url } = await startSandbox({ port: await getPort({ port: 4400 }) });
const settings = {
  AUTH_URL: "http://localhost:3000",
  AUTH_HUGGINGFACE_ISSUER: url,
  ...APPS.registered,
  ...APPS.exchange,
};

console.log("# The sandbox Hub is running. Give an app these settings, and an AUTH_SECRET of its own.");
console.log("# For CIMD, leave out AUTH_HUGGINGFACE_ID and AUTH_HUGGINGFACE_SECRET.");
for (const [name, value] of Object.entries(settings)) console.log(`${name}=${value}`);
