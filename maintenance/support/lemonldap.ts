// A real LemonLDAP::NG portal from Debian's packages, set up by the steps in docs/company-sign-in.md.
import { spawn, spawnSync } from "node:child_process";
import { generateKeyPairSync } from "node:crypto";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { freePort, whenReady } from "../../e2e/support/server";

const PORTAL = "/usr/share/lemonldap-ng/portal";
const CLIENT = { AUTH_COMPANY_ID: "hub-app", AUTH_COMPANY_SECRET: "a+loopback/only+secret==" };

/** Whether to skip the test that needs LemonLDAP::NG. With REQUIRE_LEMONLDAP set, it fails rather than skips. */
export function lacksLemonLdap(): boolean {
  const modules = ["Issuer::OpenIDConnect", "Captcha::SecurityImage"].map(
    (name) => `-MLemonldap::NG::Portal::${name}`,
  );
  return !process.env.REQUIRE_LEMONLDAP && spawnSync("perl", [...modules, "-e1"]).status !== 0;
}

/** What the manual has an admin enter in the Manager. */
function manualSteps(callbackUrl: string): object {
  const keys = generateKeyPairSync("rsa", {
    modulusLength: 2048,
    privateKeyEncoding: { type: "pkcs1", format: "pem" },
    publicKeyEncoding: { type: "spki", format: "pem" },
  });
  return {
    issuerDBOpenIDConnectActivation: 1,
    oidcServicePrivateKeySig: keys.privateKey,
    oidcServicePublicKeySig: keys.publicKey,
    oidcServiceKeyIdSig: "key-1",
    oidcRPMetaDataOptions: {
      app: {
        oidcRPMetaDataOptionsClientID: CLIENT.AUTH_COMPANY_ID,
        oidcRPMetaDataOptionsClientSecret: CLIENT.AUTH_COMPANY_SECRET,
        oidcRPMetaDataOptionsRedirectUris: callbackUrl,
        oidcRPMetaDataOptionsIDTokenSignAlg: "RS256",
        oidcRPMetaDataOptionsRequirePKCE: 1,
        oidcRPMetaDataOptionsBypassConsent: 1,
      },
    },
    // The macro is empty for the demo user rtyler, who then has no email_verified claim, as without this step.
    oidcRPMetaDataMacros: { app: { verified: '$uid eq "rtyler" ? "" : 1' } },
    oidcRPMetaDataExportedVars: { app: { name: "cn", email: "mail", email_verified: "verified;bool;auto" } },
  };
}

/** A new installation with the demo users, which keeps all of its state in `folder`. */
function installation(url: string, folder: string): object {
  const sessions = { Directory: folder, LockDirectory: folder };
  return {
    cfgNum: 1,
    cfgDate: 1,
    portal: `${url}/`,
    domain: "127.0.0.1",
    locationRules: { "127.0.0.1": { default: "accept" } },
    authentication: "Demo",
    userDB: "Same",
    demoExportedVars: { cn: "cn", mail: "mail", uid: "uid" },
    globalStorage: "Apache::Session::File",
    globalStorageOptions: sessions,
    persistentStorage: "Apache::Session::File",
    persistentStorageOptions: sessions,
    localSessionStorage: "",
    securedCookie: 0,
    whatToTrace: "uid",
  };
}

/** Starts the portal on loopback. A demo user's password is their name, and their email is at badwolf.org. */
export async function startLemonLdap(
  callbackUrl: string,
): Promise<{ settings: Record<string, string>; stop(): Promise<void> }> {
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const folder = mkdtempSync(join(tmpdir(), "lemonldap-"));
  const ini = join(folder, "lemonldap-ng.ini");
  writeFileSync(
    join(folder, "lmConf-1.json"),
    JSON.stringify({ ...installation(url, folder), ...manualSteps(callbackUrl) }),
  );
  writeFileSync(
    ini,
    [
      "[all]\nlogLevel = warn\nlogger = Lemonldap::NG::Common::Logger::Std",
      `[configuration]\ntype = File\ndirName = ${folder}`,
      `[portal]\nstaticPrefix = /static\ntemplateDir = ${PORTAL}/templates\nlanguages = en\n`,
    ].join("\n"),
  );
  const flags = ["--server", "Standalone", "--listen", `127.0.0.1:${port}`, "--no-default-middleware"];
  const child = spawn("plackup", [...flags, `${PORTAL}/htdocs/index.psgi`], {
    env: { ...process.env, LLNG_DEFAULTCONFFILE: ini },
  });
  const server = await whenReady(child, /Accepting connections/);
  return {
    settings: { ...CLIENT, AUTH_COMPANY_ISSUER: url, HF_COMPANY_DOMAINS: "badwolf.org" },
    async stop() {
      await server.stop();
      rmSync(folder, { recursive: true });
    },
  };
}
