import getPort from "get-port";
import { startSandbox } from "../sandbox";
import { APPS } from "../sandbox/apps";

const { url } = await startSandbox({ port: await getPort({ port: 4400 }) });
const settings = Object.entries({ AUTH_HUGGINGFACE_ISSUER: url, ...APPS.registered, ...APPS.exchange });

console.log(
  "The sandbox Hub is running. Give an app these settings; leave out the first id and secret for CIMD.\n",
);
for (const [name, value] of settings) console.log(`${name}=${value}`);
