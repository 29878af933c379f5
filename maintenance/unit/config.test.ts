import fc from "fast-check";
import { expect, test } from "vitest";
import { readConfig } from "@/lib/config";

const AUTH_SECRET = "0f1e2d3c4b5a69788796a5b4c3d2e1f0";
const BASE = { AUTH_SECRET, AUTH_URL: "https://app.example" };
const FULL = {
  ...BASE,
  AUTH_HUGGINGFACE_ID: "id",
  AUTH_HUGGINGFACE_SECRET: "secret",
  AUTH_HUGGINGFACE_ISSUER: "https://hub.example",
  HF_OAUTH_SCOPES: "profile read-repos",
  HF_OAUTH_ORG_ID: "a".repeat(24),
  HF_EXCHANGE_CLIENT_ID: "exchange",
  HF_EXCHANGE_CLIENT_SECRET: "exchange-secret",
  HF_EXCHANGE_ORG_ID: "b".repeat(24),
  AUTH_COMPANY_ISSUER: "https://company.example/realms/staff",
  AUTH_COMPANY_ID: "company",
  AUTH_COMPANY_AUTH_METHOD: "client_secret_post",
  AUTH_COMPANY_SECRET: "company-secret",
  HF_COMPANY_DOMAINS: "example.com",
  REDIS_URL: "rediss://cache.example",
};

test("the defaults are the real Hub, CIMD and three scopes, also when every other value is blank", () => {
  const blanks = Object.fromEntries(Object.keys(FULL).map((name) => [name, ' "" ']));
  expect(readConfig({ ...blanks, ...BASE })).toMatchObject({
    ready: true,
    problems: [],
    client: { issuer: "https://huggingface.co", clientId: "https://app.example/.well-known/oauth-cimd" },
    scopes: ["openid", "profile", "email"],
  });
});

test("spaces, quotes and line ends around any value change nothing", () => {
  const wrapping = fc.tuple(
    fc.constantFrom("", " ", "\t", "\u00a0", "\ufeff"),
    fc.constantFrom("", '"', "'", "“"),
    fc.constantFrom("", " ", "\r", "\n"),
  );
  expect(readConfig(FULL)).toMatchObject({
    problems: [],
    provider: { clientId: "id", clientSecret: "secret" },
    scopes: ["openid", "profile", "read-repos"],
  });
  fc.assert(
    fc.property(fc.constantFrom(...Object.keys(FULL)), wrapping, (name, [before, quote, after]) => {
      expect(readConfig({ ...FULL, [name]: before + quote + FULL[name] + quote + after })).toEqual(
        readConfig(FULL),
      );
    }),
    { seed: 1 },
  );
});

test.each([
  "https://app.example/",
  "app.example",
  "HTTPS://App.Example:443//",
  "https://app.example/api/auth",
])("AUTH_URL=%s is the origin", (AUTH_URL) => {
  expect(readConfig({ AUTH_SECRET, AUTH_URL })).toMatchObject({ ready: true, origin: "https://app.example" });
});

test.each([
  ["AUTH_SECRET", "", "is not set"],
  ["AUTH_SECRET", "replace-me-with-a-long-random-string", "placeholder"],
  ["AUTH_SECRET", "secret", "under 16"],
  ["AUTH_SECRET", " # required in production", "only a comment"],
  ["AUTH_SECRET", '"" #required in production', "only a comment"],
  ["AUTH_SECRET", "dev # set a long one in production", "mostly a comment"],
  ["AUTH_SECRET", "#TODO(me): ask the team", "only a comment"],
  ["AUTH_SECRET", "<32+ random characters>", "placeholder"],
  ["AUTH_SECRET", "development-secret # change me", "placeholder"],
  ["AUTH_SECRET", "$PRODUCTION_AUTH_SECRET", "nothing filled in"],
  ["AUTH_SECRET", "{{ .Values.authSecret }}", "nothing filled in"],
  ["AUTH_SECRET", "$(cat /run/secrets/auth)", "nothing filled in"],
  ["AUTH_SECRET", "npx auth secret --copy", "nothing ran"],
  ["AUTH_SECRET", "op://production/app/auth-secret", "the address of a secret"],
  ["AUTH_SECRET", "*".repeat(32), "placeholder"],
  ["AUTH_URL", "", "is not set"],
  ["AUTH_URL", "http://app.example", "https"],
  ["AUTH_URL", "https://app.example/shop", "base path is not supported"],
  ["AUTH_HUGGINGFACE_ISSUER", "http://localhost.hub.example", "https"],
  ["AUTH_HUGGINGFACE_ID", "", "Set both, or neither"],
  ["AUTH_HUGGINGFACE_SECRET", "two words", "Copy it again"],
  ["HF_OAUTH_ORG_ID", "acme", '"acme", which is a handle'],
  ["HF_OAUTH_SCOPES", "Profile,emial", 'Did you mean "email"'],
])("%s=%j blocks sign-in, and says why", (variable, value, why) => {
  expect(readConfig({ ...FULL, [variable]: value })).toMatchObject({
    ready: false,
    problems: [{ variable, message: expect.stringContaining(why) }],
  });
});

// feature: token-exchange start
test.each([
  [{ HF_EXCHANGE_CLIENT_SECRET: "" }, ["HF_EXCHANGE_CLIENT_SECRET"]],
  [{ HF_EXCHANGE_SCOPES: "read-repo" }, ["HF_EXCHANGE_SCOPES"]],
  [
    { HF_EXCHANGE_CLIENT_ID: "", HF_EXCHANGE_CLIENT_SECRET: "", HF_EXCHANGE_ORG_ID: "" },
    ["HF_EXCHANGE_CLIENT_ID"],
  ],
  [{ AUTH_COMPANY_AUTH_METHOD: "private_key_jwt" }, ["AUTH_COMPANY_AUTH_METHOD"]],
  [{ AUTH_COMPANY_ID: "" }, ["AUTH_COMPANY_ID"]],
  [{ AUTH_COMPANY_ISSUER: "http://company.example" }, ["AUTH_COMPANY_ISSUER"]],
  [{ HF_COMPANY_DOMAINS: "" }, ["HF_COMPANY_DOMAINS"]],
  [{ HF_COMPANY_DOMAINS: "example.com, *.example.com" }, ["HF_COMPANY_DOMAINS"]],
  [{ HF_COMPANY_SCOPES: "write-repos" }, ["HF_COMPANY_SCOPES"]],
])("%j turns company sign-in off, is named, and leaves the Hub's on", (change, variables) => {
  const { ready, problems, company } = readConfig({ ...FULL, ...change });
  expect([ready, company.client, problems.map(({ variable }) => variable)]).toEqual([
    true,
    undefined,
    variables,
  ]);
});

test("a company's settings are read as they are pasted", () => {
  const AUTH_COMPANY_ISSUER = `${FULL.AUTH_COMPANY_ISSUER}/.well-known/openid-configuration`;
  expect(
    readConfig({ ...FULL, AUTH_COMPANY_ISSUER, HF_COMPANY_DOMAINS: "@Example.com; corp.example," }).company,
  ).toMatchObject({
    client: { issuer: FULL.AUTH_COMPANY_ISSUER },
    domains: ["example.com", "corp.example"],
  });
});

test("token exchange on Vercel without Redis gets a warning", () => {
  expect(readConfig({ ...FULL, VERCEL: "1", REDIS_URL: "" }).problems).toMatchObject([
    { variable: "REDIS_URL", blocks: "nothing" },
  ]);
  expect(readConfig({ ...FULL, VERCEL: "1" }).problems).toEqual([]);
});
// feature: token-exchange end

test.each([
  ["HF_OAUTH_ORGID", "Did you mean HF_OAUTH_ORG_ID?", false],
  ["hf_oauth_org", "Did you mean HF_OAUTH_ORG_ID?", false],
  ["HF_OAUTH_ORGANIZATION_ID", "Did you mean HF_OAUTH_ORG_ID?", false],
  ["AUTH_HUGGINGFACE_ORG_ID", "Did you mean HF_OAUTH_ORG_ID?", false],
  ["HF_ORG_ID", "Did you mean HF_OAUTH_ORG_ID?", true],
  ["HF_OAUTH_SCOPE", "Did you mean HF_OAUTH_SCOPES?", true],
  ["AUTH_HUGGING_FACE_ID", "Did you mean AUTH_HUGGINGFACE_ID?", true],
  ["AUTH_HUGGINGFACE_CLIENT_ID", "is not a setting", true],
  ["REDIS_URI", "Did you mean REDIS_URL?", true],
  ["REDIS_URL", "must start with redis://", true],
  ["AUTH_SECRET_3", "Keep the newest secret in AUTH_SECRET", true],
  ["HTTPS_PROXY", "NODE_USE_ENV_PROXY=1", true],
])("%s is reported", (variable, message, ready) => {
  expect(readConfig({ ...BASE, [variable]: "a".repeat(24) })).toMatchObject({
    ready,
    problems: [{ variable, message: expect.stringContaining(message) }],
  });
});

test("other programs' variables are left alone", () => {
  const names =
    "HF_TOKEN HF_HOME AUTH_GITHUB_ID AUTH_GOOGLE_SECRET AUTH_TRUST_HOST AUTH_REDIRECT_PROXY_URL OAUTH_URL REDIS_HOST";
  expect(
    readConfig({ ...BASE, ...Object.fromEntries(names.split(" ").map((name) => [name, "1"])) }).problems,
  ).toEqual([]);
});

test("a secret pasted into the wrong variable is never quoted", () => {
  const secret = "oauth_app_secret_abcdefghijklmnopqrstuvwxyz01234567";
  for (const name of Object.keys(FULL)) {
    expect(JSON.stringify(readConfig({ ...FULL, [name]: secret }).problems)).not.toContain("abcdefgh");
  }
});

test("a Space's variables are used together, and explicit settings win", () => {
  const space = {
    AUTH_SECRET,
    SPACE_HOST: "demo.hf.space,custom.example",
    OAUTH_CLIENT_ID: "space",
    OAUTH_CLIENT_SECRET: "s",
    OAUTH_SCOPES: "openid profile",
  };
  expect(readConfig(space)).toMatchObject({
    inSpace: true,
    origin: "https://demo.hf.space",
    provider: { clientId: "space", clientSecret: "s" },
    scopes: ["openid", "profile"],
  });
  expect(readConfig({ ...space, ...BASE, AUTH_HUGGINGFACE_ID: "mine" })).toMatchObject({
    origin: BASE.AUTH_URL,
    client: { clientId: "mine", clientSecret: undefined },
  });
  expect(readConfig({ ...BASE, OAUTH_CLIENT_ID: "unrelated" })).toMatchObject({
    inSpace: false,
    provider: { clientId: undefined },
  });
});

test("a preview knows its own origins, whatever AUTH_URL is", () => {
  const preview = {
    AUTH_SECRET,
    VERCEL_ENV: "preview",
    VERCEL_PROJECT_PRODUCTION_URL: "app.example",
    VERCEL_URL: "preview.example",
  };
  for (const [AUTH_URL, origin] of [
    ["", BASE.AUTH_URL],
    ["www.app.example", "https://www.app.example"],
  ]) {
    expect(readConfig({ ...preview, AUTH_URL })).toMatchObject({
      origin,
      previewOrigins: ["https://preview.example"],
    });
  }
});

test("a real secret is never refused, and is used whole", () => {
  const generated = fc
    .stringMatching(/^[!#-&(-_a-~]{24,64}$/)
    .map((text) => `${text.slice(0, 12)}q7%Z${text.slice(12)}`);
  const typed = fc.constantFrom(
    "#kP9$wL2@xQ7!mZ4&vB8",
    "correct horse battery staple",
    "horse # battery staple lamp violet",
    "#1 is the name of my third dog",
    "<kP9$wL2@xQ7!mZ4&vB8>",
    `${AUTH_SECRET} # made with openssl rand`,
  );
  fc.assert(
    fc.property(fc.oneof(generated, typed), (secret) => {
      expect(readConfig({ ...BASE, AUTH_SECRET: secret })).toMatchObject({ ready: true, secrets: [secret] });
    }),
    { seed: 1, numRuns: 500 },
  );
});

test.each([
  ["redis://default:pa#ss@redis.example:6379", "not percent-encoded"],
  ["rediss://default:12/ss@redis.example", "not percent-encoded"],
  ["redis://:100%@redis.example", "not percent-encoded"],
  ["redis://default:pa", "a # cuts off the rest"],
  ["redis://default:p@ss$:word%23@redis.example:6379/0", undefined],
])("REDIS_URL=%s: %s", (REDIS_URL, why) => {
  const { problems } = readConfig({ ...BASE, REDIS_URL });
  expect(problems.map(({ message }) => message)).toEqual(why ? [expect.stringContaining(why)] : []);
});
