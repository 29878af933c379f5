// The pages on which an owner looks into the sandbox.

import { expect, test } from "../../e2e/fixtures";
import { inspect } from "../../e2e/support/inspect";
import { button, signInButton, status, submit } from "../../e2e/support/steps";
import { APPS } from "../../sandbox/apps";
import { authorize } from "../support/grants";

const follow = (page, name) => submit(page, page.getByRole("link", { name, exact: true }));
const bearer = ({ access_token }) => ({ authorization: `Bearer ${access_token}` });

test("Disconnect ends one app's tokens for one account, and the app signs its user out", {
  tag: "@slow",
}, async ({ page, app, hub, signInAs }) => {
  const publicApp = { clientId: APPS.public.AUTH_HUGGINGFACE_ID };
  const grants = [
    await authorize(hub.url, "admin"),
    await authorize(hub.url, "admin", "openid", publicApp),
    await authorize(hub.url, "writer"),
  ];
  await signInAs("admin", { orgs: ["Example Labs"] });
  await follow(page, "Change account");
  await follow(page, "Connected apps");
  await expect(page.getByRole("group").filter({ hasText: app.url })).toContainText(/profile.*Example Labs/);
  await inspect(page, "sandbox-apps");

  await submit(page, button(page.getByRole("group", { name: "Sandbox registered app" }), "Disconnect"));
  await expect(page.getByRole("group")).toHaveCount(2);
  const answers = grants.map((grant) => fetch(`${hub.url}/oauth/userinfo`, { headers: bearer(grant) }));
  expect((await Promise.all(answers)).map(({ status }) => status)).toEqual([401, 200, 200]);

  for (let left = 2; left > 0; left--) await submit(page, button(page, "Disconnect").first());
  await expect(status(page)).toHaveText("No app is connected.");
  await app.advance(59);
  await page.goto(`${app.url}/dashboard`);
  await expect(status(page)).toContainText("Your sign-in has ended");
  await submit(page, signInButton(page));
  await expect(button(page, "Authorize")).toBeVisible();
});

test("a commit shows on its repo's page, as text, and a private repo only to its owner", {
  tag: "@slow",
}, async ({ page, hub, signInAs }) => {
  const repo = "admin-alpaca/tide-corpus-2";
  const path = "a b/<i>#1?%.txt";
  const lines = [
    { key: "header", value: { summary: "<b>Nightly</b>" } },
    { key: "file", value: { path, content: "<script>close()</script> 🙂" } },
    { key: "file", value: { path: "raw.bin", content: "/wA=", encoding: "base64" } },
  ];
  const response = await fetch(`${hub.url}/api/datasets/${repo}/commit/main`, {
    method: "POST",
    headers: bearer(await authorize(hub.url, "admin")),
    body: lines.map((line) => JSON.stringify(line)).join("\n"),
  });
  const { commitUrl } = await response.json();
  expect((await page.goto(commitUrl)).status()).toBe(404);
  expect((await page.goto(`${hub.url}/settings/connected-applications`)).status()).toBe(401);

  await signInAs("admin");
  expect((await page.goto(commitUrl)).status()).toBe(200);
  await follow(page, "Sandbox home");
  await expect(page.getByRole("listitem").first()).toHaveText(repo);
  await inspect(page, "sandbox-home");
  await follow(page, repo);
  await expect(page.getByRole("list", { name: "Latest commits" })).toContainText(
    "<b>Nightly</b> admin-alpaca",
  );
  await inspect(page, "sandbox-repo");
  await follow(page, path);
  await expect(page.locator("pre")).toHaveText("<script>close()</script> 🙂");
  await inspect(page, "sandbox-file");
  await follow(page, `Back to ${repo}`);
  await follow(page, "raw.bin");
  await expect(page.getByText("a binary file of 2 bytes")).toBeVisible();

  const statusOf = async (path) => (await page.request.get(`${hub.url}/${path}`)).status();
  const others = ["example-labs/tide-model-2", "writer-wombat/haiku-model-1", "writer-wombat/tide-model-2"];
  expect(await Promise.all([...others, `datasets/${repo}/blob/main/none`].map(statusOf))).toEqual([
    200, 200, 404, 404,
  ]);
});
