import { decodeJwt, jwtVerify, SignJWT } from "jose";
import { decode } from "next-auth/jwt";
import { expect, test } from "vitest";
import { findSession, isDueForRewrite, sessionChanges } from "@/lib/auth/session/cookie";
import { contextWith, SECRET } from "./context";

// Sealed in format 1. Never regenerate it: every later release has to open it.
const VERSION_1 =
  "eyJhbGciOiJkaXIiLCJlbmMiOiJBMjU2Q0JDLUhTNTEyIiwia2lkIjoib0gxVXphZGRIU3huYU5qXzhwaEM5RUdubFlTaXlPem5BeGtKeGl6dE1IejhOLWQya2Y4YnhzZWVOWkhNLTM2QnZQSHZ5VW82Mml6azloYzFzLXZyTUEifQ..zXtxKBjGNsSBA08FvLTeZQ.OBloyPnINrE2jp7TZ31bNXtx-M5PCr7Edt1nV-dgMm6foAZHa3YgFGM8JCx2MQHKsm72zyFyYfVdV-ZrYJTOcUDbJRY6MStaxdJC0e8XQlfaU2ePZXUOU3kKZ8nHQd6t8cD3le2PoC4rIJT3wV2_kzi1nlwAC7akUAWsA-JWfDWaB5TvXYsJj3RttJ58cIXxGgzKGiy1xJB09VoJF8V_7ptfyq1LOhYFpzb6MDxN2WZ6I9XfdTZ0iXpkpkv5Mp-U-eff1Q408x1-sDNmvawxKwFP7nfCRKtoDuYYpKC21o16pAY9RYfYLSiSfyS8cGCzW_dicWw24kIUlIMZ7Cxkpe_g92JhfxGVVtl3amny37rFoe4CjyDgLofbTzF78lqE-pZVyTt56mF6BYv7kCI3YfIZDIyRbIrGg6jOysawyG98w0pHO5r9xoL8ejZ9fOUwBHgBki-zL7LDk1yrtbyfyGs78mTzOXkSfawHelTOlBY.NcK3UbKMrAvFVvW4-pMcj_gHAORs3tVoy9gdRjyI9eM";

// Sealed in format 2. Never regenerate this one either.
const VERSION_2 =
  "eyJhbGciOiJkaXIiLCJlbmMiOiJBMjU2R0NNIiwia2lkIjoiRENHSkxSbmpUTkVVdEllNkIwTnZ4ajFzc2EzMjR0amlsRG15OFRXR1ppUSJ9..zLwgC11KD-Vqc5tq.5ghAb2e6Pdo2_g0VAqU1QAGGJ5DCUEokqXIFnD9VJVDg8i8RCWkayCWHXlAERXRdvurM6joCaUt6B2TJRwVM9tEd3tXXBaWo9CzyqbJeBOWVN88p9W7hPPzRssu7Xj5uIkXW6483mnjLqdjySsbpCMwywkhMB1i_1tdt2GFzu2o3vPzABBr8XwFDQSZ3AS0R4D_LpWViGpACUzRcRujGQBRySayJR5hFksQzUIF5UDLA1vSua8NH0ZBWCn-d6e7fqkkXT1YrairU2KKCnhA32vWbSDdnlM61l59d0o1cHGQ3G35zVc_cetX-73OizunXxd1FzTvUmjy5yHtKQPRPCyWU5GwFh8tmyS93-hDZs841uOTNVY2qYSqTOgUs8z-gFWBT34aK1bKr_xIWgsDvIPxFAYR_TIqdE0QBmdl6KOSKNHUELCtx14z5FGih-iMdKK5dY973pjIy85g-KS6IG83W85zbA8xmlL020q_BCjDo1RUWKrUv57SsKI7MCEYE0wABL7cmwG9J2GaB2laptK4F.A3PNJvvbLp4wpHuxBc5HEA";

const OLD_NAME = "__Secure-authjs.session-token";
const NAME = "__Host-hf-auth.session";
const tokens = { accessToken: "a", refreshToken: "r", scopes: ["openid"], issuedAt: 1, expiresAt: 2 };
const ANN = {
  claims: { name: "Ann", email: "ann@example.com", picture: "https://hub.example/a.png", role: "editor" },
  sid: "s",
  hub: { userId: "u", handle: "ann", tokens },
};
const read = async (cookies, config) => (await findSession(await contextWith(cookies, config))).session;

test("a format 1 cookie opens whole, and is whole after it has moved", async () => {
  const context = await contextWith({ [OLD_NAME]: VERSION_1 });
  const found = await findSession(context);
  expect(found.session).toMatchObject(ANN);
  const [removal, moved] = await sessionChanges(context, found, found.session);
  expect([removal.name, removal.value, moved.name]).toEqual([OLD_NAME, "", NAME]);
  expect(await read({ [NAME]: moved.value })).toMatchObject({ ...ANN, stored: { format: 2 } });
});

test("a format 2 cookie opens whole", async () => {
  expect(await read({ [`${NAME}-0a1b2c`]: VERSION_2 })).toMatchObject({
    ...ANN,
    sequence: 1000,
    nameSuffix: "0a1b2c",
    hub: { ...ANN.hub, emailVerified: true, signedInAt: 1, appClaims: ["name"] },
  });
});

test("a cookie from another Hub does not open", async () => {
  expect(
    await read({ [OLD_NAME]: VERSION_1 }, { provider: { issuer: "https://hub.example" } }),
  ).toBeUndefined();
});

test.each([10, 5000])(
  "Auth.js opens our cookie, here with a claim of %i bytes, and gets our maxAge",
  async (bytes) => {
    const context = await contextWith({}, { session: { maxAge: 600 } });
    const claims = { note: "x".repeat(bytes) };
    const [{ value, options }] = await sessionChanges(context, await findSession(context), {
      ...ANN,
      claims,
      sequence: 0,
    });
    const token = await decode({ token: value, secret: ["a-newer-secret", SECRET], salt: NAME });
    expect([token.note, token.exp - token.iat, options.maxAge]).toEqual([claims.note, 600, 600]);
  },
);

test.each([
  [{ options: { domain: "app.example" } }, "__Secure-hf-auth.session-0a1b2c"],
  [{ name: "mine" }, "mine"],
])("the app's cookie setting %j gives the name %s", async (sessionToken, name) => {
  const context = await contextWith({}, { cookies: { sessionToken } });
  const [cookie] = await sessionChanges(context, await findSession(context), {
    ...ANN,
    sequence: 1000,
    nameSuffix: "0a1b2c",
  });
  expect(cookie).toMatchObject({ name, options: { secure: true, httpOnly: true, ...sessionToken.options } });
});

const signOnly = (keep) => ({
  encode: ({ token, secret }) =>
    new SignJWT(keep(token)).setProtectedHeader({ alg: "HS256" }).sign(Buffer.from(secret.trim())),
  decode: async ({ token, secret }) => (await jwtVerify(token, Buffer.from(secret.trim()))).payload,
});
async function write(jwt) {
  const context = await contextWith({}, { jwt });
  const hub = { ...ANN.hub, issuer: context.settings.issuer };
  return (await sessionChanges(context, await findSession(context), { ...ANN, hub, sequence: 0 }))[0].value;
}

test("an app's encoder that only signs gets its secret as a string, and shows no Hub token", async () => {
  const jwt = signOnly((token) => token);
  const value = await write(jwt);
  expect(JSON.stringify(decodeJwt(value))).not.toContain("refreshToken");
  expect(await read({ [NAME]: value }, { jwt })).toMatchObject(ANN);
});

test("an app's encoder that drops claims is named", async () => {
  await expect(write(signOnly(({ name }) => ({ name })))).rejects.toThrow("must return every claim");
});

test("a session in use is extended before it ends, whatever updateAge says", async () => {
  const { settings } = await contextWith({}, { session: { maxAge: 3600, updateAge: 86_400 } });
  const isDueAfter = (minutes) =>
    isDueForRewrite(settings, { stored: { format: 2, issuedAt: Date.now() - minutes * 60_000 } });
  expect([isDueAfter(29), isDueAfter(31)]).toEqual([false, true]);
});

test("a cookie that has opened once does not open under another name, another secret or another decoder", async () => {
  const cookie = { [NAME]: VERSION_2 };
  expect(await read(cookie)).toMatchObject({ sid: "s" });
  expect(await read({ mine: VERSION_2 }, { cookies: { sessionToken: { name: "mine" } } })).toBeUndefined();
  expect(await read(cookie, { secret: "another-secret-for-this-test" })).toBeUndefined();
  expect(await read(cookie, { jwt: { decode: () => null } })).toBeUndefined();
});
