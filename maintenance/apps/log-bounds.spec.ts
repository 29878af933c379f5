// A stranger cannot fill the log.
import { allowErrors } from "../../e2e/fixtures";
import { expect, test } from "./options-app";

const post = (body, headers) => ({ method: "POST", body: new URLSearchParams(body), headers });

for (const [what, path, init] of [
  ["callbacks", "/oauth/callback/huggingface?code=a&state=b"],
  ["refusals", "/oauth/callback/huggingface?error=server_error"],
  ["posts from another site", "/oauth/signout", post({}, { "sec-fetch-site": "cross-site" })],
  ["wrong passwords", "/oauth/callback/credentials", post({ user: "null" })],
  ["requests that Auth.js refuses", "/oauth/csrf/more"],
]) {
  test(`fifty anonymous ${what} write ten lines, and the next minute's is written again`, async ({
    start,
  }) => {
    allowErrors(/UnknownAction/);
    const app = await start();
    const send = async () => (await fetch(app.url + path, { redirect: "manual", ...init })).arrayBuffer();
    const lines = () => app.output().match(/^(\{"event":"(signin_failed|auth_error)"|.*\[auth\]).*/gm) ?? [];
    for (let count = 0; count < 50; count++) await send();
    await app.advance(61);
    expect(lines()).toHaveLength(10);
    await send();
    await expect.poll(lines).toHaveLength(11);
  });
}

test("with trustHost, a hundred made-up hosts write a bounded number of lines", async ({ start }) => {
  // The Hub is not on loopback, so it could not fetch a document from these hosts. No request goes to it.
  const app = await start({
    AUTH_TRUST_HOST: "true",
    AUTH_URL: "",
    AUTH_HUGGINGFACE_ISSUER: "https://hub.invalid",
  });
  for (let count = 0; count < 100; count++)
    await fetch(`${app.url}/.well-known/oauth-cimd`, {
      headers: { "x-forwarded-host": `${count}.localhost` },
    });
  await app.advance(0);
  expect(app.logged("setting_problem")).toHaveLength(30);
});
