import { expect, test, vi } from "vitest";
import { bridgeToHub } from "@/lib/exchange";
import { policy } from "@/lib/exchange/policy";
import { EXCHANGE_GRANT } from "@/sandbox/apps";
import { exchange, history, hub, logged } from "./exchange-setup";

vi.mock("@/lib/exchange/policy", { spy: true });

const EMAIL = "writer@example.com";
const VERIFIED = { email: EMAIL, email_verified: true };
const GOOGLE = { ...VERIFIED, iss: "https://accounts.google.com" };

function companySignIn(idToken, profile = {}) {
  const id_token = `e30.${Buffer.from(JSON.stringify(idToken)).toString("base64url")}.e30`;
  return { account: { type: "oidc", providerAccountId: "1", id_token }, profile };
}
const bridge = (options) => bridgeToHub("okta", { domains: ["example.com"], ...options });

test.each([
  ["Okta", { email: EMAIL }, VERIFIED],
  ["Entra", { email: EMAIL, xms_edov: "1" }, {}],
  ["Cognito", VERIFIED, { email: EMAIL, email_verified: "true" }],
  ["Google Workspace", { ...GOOGLE, hd: "Example.com" }, VERIFIED],
])("%s's way of vouching for an email gets a token", async (_, idToken, profile) => {
  await (await bridge().admit(companySignIn(idToken, profile)))();
  expect(hub.seen(EXCHANGE_GRANT)).toMatchObject([{ params: { subject_token: EMAIL } }]);
});

test.each([
  ["unverified", "email claim is missing", { email_verified: true }],
  ["unverified", "email_verified claim is missing", { email: EMAIL }],
  ["unverified", "email_verified claim is missing", { email: EMAIL }, { email_verified: true }],
  ["unverified", "is false", { email: EMAIL, email_verified: false }],
  ["unverified", "is false", { email: EMAIL, email_verified: "false" }],
  ["unverified", "is false", { email: EMAIL, email_verified: "1" }],
  ["unverified", "is false", { email: EMAIL, xms_edov: "0" }],
  ["unverified", "disputed", { email: "other@example.com" }, VERIFIED],
  ["unverified", "disputed", { email: EMAIL, xms_edov: false }, VERIFIED],
  ["unverified", "plain ASCII", { ...VERIFIED, email: "wrıter@example.com" }],
  ["unverified", "no hd claim", GOOGLE, VERIFIED],
  [
    "unverified",
    "no hd claim",
    { ...GOOGLE, iss: "accounts.google.com" },
    {},
    { verifiedEmail: () => EMAIL },
  ],
  ["unverified", "verifiedEmail", VERIFIED, {}, { verifiedEmail: () => undefined }],
  ["other_domain", "hd claim is not", { ...GOOGLE, hd: "rival.example" }],
  ["other_domain", "hd claim is not", VERIFIED, { hd: "rival.example" }],
  ["other_domain", "email's domain", { ...VERIFIED, email: "writer@rival.example" }],
])(
  "a company sign-in is recorded as %s, and the log says %j (%#)",
  async (outcome, why, idToken, profile, options) => {
    await expect(bridge(options).admit(companySignIn(idToken, profile))).rejects.toMatchObject({
      code: outcome === "unverified" ? "company_unverified" : "company_domain",
      cause: { err: { message: expect.stringContaining(why) } },
    });
    expect(logged("token_exchange")).toMatchObject([{ actor: { via: "company", id: "1" }, outcome }]);
    expect(hub.seen()).toEqual([]);
  },
);

test("the policy applies to a company sign-in", async () => {
  vi.mocked(policy).mockReturnValueOnce("No.");
  await expect((await bridge().admit(companySignIn(VERIFIED)))()).rejects.toMatchObject({
    code: "company_policy",
  });
  expect(hub.seen()).toEqual([]);
});

test("one email gets 20 company sign-ins a minute, in whatever case it is written", async () => {
  const signIn = async (email) => (await bridge().admit(companySignIn({ ...VERIFIED, email })))();
  for (let count = 0; count < 20; count++) await signIn("admin@example.com");
  await expect(signIn("Admin@example.com")).rejects.toMatchObject({ code: "rate_limited" });
  expect(hub.seen(EXCHANGE_GRANT)).toHaveLength(20);
  expect(logged("token_exchange").at(-1)).toMatchObject({ outcome: "too_many" });
  await signIn("member@example.com");
});

test("a company sign-in that the app turns away is recorded, and its claims are checked only once", async () => {
  const verifiedEmail = vi.fn(() => EMAIL);
  const [own, signIn] = [bridge({ verifiedEmail }), companySignIn({ email: EMAIL })];
  await own.admit(signIn);
  await own.turnedAway(signIn, "OAuthAccountNotLinked");
  expect(verifiedEmail).toHaveBeenCalledOnce();
  expect(await history(exchange.orgId)).toContainEqual(
    expect.objectContaining({ v: 2, email: EMAIL, outcome: "OAuthAccountNotLinked" }),
  );
});

test("bridgeToHub's options are tidied as their variables are", async () => {
  const tidied = bridge({ domains: [" corp.example, @Example.com\n"], scopes: ["OpenID, profile "] });
  expect((await (await tidied.admit(companySignIn(VERIFIED)))()).scopes).toEqual(["openid", "profile"]);
});

test.each([
  [{ domains: ["*.example.com"] }, "no wildcards"],
  [{ domains: [undefined] }, "domains option must list"],
  [{ domains: undefined }, "HF_COMPANY_DOMAINS must list"],
  [{ scopes: [] }, "at least one scope"],
  [{ scopes: ["read-repo"] }, 'Did you mean "read-repos"'],
  [{ scopes: ["write-repos"] }, "outside HF_EXCHANGE_SCOPES"],
])("the options %j are named at start-up, and let nobody in", async (options, why) => {
  const faulty = bridge(options);
  const message = expect.stringContaining(why);
  expect(faulty.problems).toMatchObject([{ message }]);
  await expect(faulty.admit(companySignIn(VERIFIED))).rejects.toMatchObject({
    code: "company_setup",
    cause: { err: { message } },
  });
});

test("a mistake in the options is logged once", () => {
  for (const _ of [1, 2]) bridge({ scopes: ["jobs"] });
  expect(logged("setting_problem")).toMatchObject([{ message: expect.stringContaining("has jobs") }]);
});
