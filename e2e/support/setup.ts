import { mkdirSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { generate } from "selfsigned";
import { ownSettings } from "./app";
import { findBrowser } from "./browser";
import { lacksRedis } from "./redis";

export default async function setup() {
  // A spec may import the app's own code, to fill its database for example.
  Object.assign(process.env, ownSettings("."));
  process.env.CHROME_PATH ||= findBrowser();
  if (lacksRedis()) console.warn("redis-server is not installed, so the Redis tests are skipped.");

  // Workers start after this, so they, and the sandbox inside them, trust the certificate.
  const altNames = [
    { type: 2, value: "localhost" },
    { type: 7, ip: "127.0.0.1" },
  ];
  const { cert, private: key } = await generate([{ name: "commonName", value: "localhost" }], {
    algorithm: "sha256",
    extensions: [{ name: "subjectAltName", altNames }],
  });
  mkdirSync(".tmp", { recursive: true });
  writeFileSync(".tmp/loopback.crt", cert);
  writeFileSync(".tmp/loopback.key", key);
  process.env.NODE_EXTRA_CA_CERTS = resolve(".tmp/loopback.crt");
}
