import { RIVAL } from "../sandbox/accounts";
import { test as base, expect } from "./fixtures";
import { withholdAddedScopes } from "./support/scopes";
import {
  alert,
  button,
  gate,
  grantAccess,
  hydrated,
  status,
  submit,
  switcher,
  switchTo,
} from "./support/steps";
import { translate } from "./support/translate";
import { Visitor } from "./support/visitor";

const CHAT = "/v1/chat/completions";
const answer = (page) => page.getByRole("region", { name: "Answer" });

// The page is translated throughout, as that is the harder case.
const test = base.extend({
  async send({ page, app, hub, signInAs }, use) {
    await signInAs("admin", { path: "/dashboard/inference", orgs: ["Example Labs", "Example Club"] });
    await withholdAddedScopes(hub, app, ["inference-api"]);
    await grantAccess(page);
    await translate(page);
    await use(async (prompt) => {
      await page.getByLabel("Prompt").fill(prompt);
      await button(page, "Send").click();
    });
  },
});

test.beforeEach(({ hub, app }) => withholdAddedScopes(hub, app));

test("the answer is billed to the active org only where it can pay", async ({ page, hub, send }) => {
  for (const [account, billing] of [
    ["Example Labs", "Billed to Example Labs."],
    [
      "Example Club",
      "Billed to your personal account, as Example Club has no plan, and may have no way to pay.",
    ],
  ]) {
    await switchTo(page, account);
    await expect(page.getByText(billing)).toBeVisible();
    await send(`<i>${account}</i> 🙂`);
    await expect(answer(page)).toContainText(new RegExp(`not from a model.*<i>${account}</i> 🙂`));
  }
  expect(hub.seen(CHAT).map(({ headers }) => headers["x-hf-bill-to"])).toEqual(["example-labs", undefined]);
});

for (const [canPay, billing, billTo] of [
  [true, "Billed to Example Club.", "example-club"],
  [false, "as Example Club has no way to pay.", undefined],
]) {
  test(`an org without a plan is billed only once the Hub says that it can pay (${canPay})`, {
    tag: "@slow",
  }, async ({ page, hub, send }) => {
    const club = hub.state.accounts.admin.memberships.find(({ org }) => org.name === "Example Club");
    club.org = { ...club.org, canPay };
    await switchTo(page, "Example Club");
    hub.state.withheldScopes = [];
    await grantAccess(page, button(page, "Check whether Example Club can pay"));
    await expect(page.getByText(billing)).toBeVisible();
    await hydrated(page);
    await send("Hello");
    await expect(answer(page)).toContainText("You wrote: Hello");
    expect(hub.seen(CHAT)[0].headers["x-hf-bill-to"]).toBe(billTo);
  });
}

test("the answer streams, and Stop keeps what has come", async ({ page, hub, send }) => {
  hub.state.inferencePause = new Promise(() => {});
  await send(`${"word ".repeat(700)}END`);
  await expect(answer(page)).toContainText("This");
  await button(page, "Stop").click();
  await expect(status(page)).toContainText("You stopped the answer");
  await expect(button(page, "Send")).toBeFocused();
  await expect(answer(page)).toContainText("This");
  await expect(answer(page)).not.toContainText("END");
  await expect(alert(page)).toHaveCount(0);
});

test("each refusal reads differently, and the prompt is kept", async ({ page, hub, send }) => {
  for (const [fault, message] of [
    [{ status: 402 }, "out of inference credit"],
    [{ status: 403 }, "no permission"],
    [{ status: 503 }, "provider failed"],
    [{ drop: true }, "Hub is unreachable"],
    [
      { status: 200, headers: { "content-type": "text/event-stream" }, body: "data: {\n\n" },
      "provider failed",
    ],
    [
      { status: 400, body: { error: "This model's maximum context length is 8192 tokens." } },
      "too long for that model",
    ],
    [{ status: 429 }, "limiting requests"],
  ]) {
    hub.state.faults = [{ on: CHAT, times: 1, ...fault }];
    await send("Hello");
    await expect(alert(page)).toContainText(message);
  }
  await page.getByText("Change the model").click();
  await page.getByLabel("Model").fill(" https://huggingface.co/example/missing ");
  await button(page, "Send").click();
  await expect(alert(page)).toContainText("No provider serves that model");
  await expect(page.getByLabel("Prompt")).toHaveValue("Hello");
  expect(hub.seen(CHAT)).toHaveLength(8);
});

test("an answer that ends badly says how, and keeps its text", async ({ page, hub, send }) => {
  const headers = { "content-type": "text/event-stream" };
  for (const [content, last, message] of [
    ["One", '{"error":"overloaded"}', "provider failed, so its answer was cut off"],
    ["Two", '{"choices":[{"finish_reason":"content_filter"}]}', "content filter stopped this answer"],
  ]) {
    const body = `data: {"choices":[{"delta":{"content":"${content}"}}]}\n\ndata: ${last}\n\n`;
    hub.state.faults = [{ on: CHAT, times: 1, status: 200, headers, body }];
    await send("Hello");
    await expect(alert(page)).toContainText(message);
    await expect(answer(page)).toHaveText(content);
  }
  await send("Hello");
  await expect(answer(page)).toContainText("You wrote: Hello");
  await expect(button(page, "Send")).toBeEnabled();
  await expect(alert(page)).toHaveCount(0);
});

test("a long prompt and a stranger's org are refused before the Hub is asked", async ({
  page,
  app,
  hub,
  send,
}) => {
  await send("x".repeat(4001));
  await expect(alert(page)).toContainText("over 4000 characters");
  for (const [data, code] of [
    [{ prompt: "x".repeat(4001) }, 400],
    [{ prompt: "Hello", padding: "x".repeat(100_000) }, 400],
    ["{", 400],
    [{ prompt: "Hello", billTo: RIVAL.id }, 403],
  ]) {
    expect((await page.request.post(`${app.url}/dashboard/inference/answer`, { data })).status()).toBe(code);
  }
  expect(hub.seen(CHAT)).toEqual([]);
});

test("a route handler answers 403 for a missing scope, and for a post from another site", async ({ app }) => {
  const visitor = new Visitor();
  await visitor.signIn(app.url, "admin");
  const url = `${app.url}/dashboard/inference/answer`;
  const response = await visitor.send(url, {});
  expect([response.status, await response.json()]).toEqual([
    403,
    { error: "missing_scope", scopes: ["inference-api"] },
  ]);
  const foreign = await fetch(url, {
    method: "POST",
    headers: { cookie: visitor.cookies(url), origin: "https://elsewhere.example" },
  });
  expect([foreign.status, await foreign.json()]).toEqual([403, { error: "cross_site" }]);
});

async function chooseModel(page, model) {
  await page.locator("details:not([open])").getByText("Change the model").click();
  await page.getByLabel("Model").fill(model);
}

test("a reasoning model is seen to think, and an answer that the limit cut short says so", {
  tag: "@slow",
}, async ({ page, hub, send }) => {
  await chooseModel(page, "openai/gpt-oss-120b");
  await send("a ".repeat(1100));
  await expect(answer(page)).toContainText("The model is thinking");
  await expect(status(page)).toContainText("used up the length limit while thinking");

  const pause = gate();
  hub.state.inferencePause = pause.opened;
  await send("Hello");
  await expect(answer(page)).toHaveText("This");
  pause.open();
  await expect(answer(page)).toContainText("You wrote: Hello");
  await expect(button(page, "Send")).toBeEnabled();
  await expect(page.getByText(/cut (short|off)/)).toHaveCount(0);
});

test("one model's rate limit does not hold up another", async ({ page, hub, send }) => {
  hub.state.faults.push({ on: CHAT, times: 1, status: 429, headers: { "retry-after": "600" } });
  await send("Hello");
  await expect(alert(page)).toContainText("limiting requests");
  await chooseModel(page, "sandbox/odd-chunks");
  await send("Hello");
  await expect(answer(page)).toContainText("You wrote: Hello");
});

test("a free account is told how to get credit, and the notice does not follow it to another account", async ({
  page,
  context,
  app,
  hub,
  signInAs,
}) => {
  await withholdAddedScopes(hub, app, ["inference-api"]);
  await page.setViewportSize({ width: 360, height: 520 });
  await signInAs("writer", {
    path: "/dashboard/inference",
    orgs: ["Example Labs"],
    scopes: ["inference-api"],
  });
  await hydrated(page);
  await page.getByLabel("Prompt").fill("Hello");
  await button(page, "Send").press("Enter");
  await expect(alert(page)).toContainText("a free account has none");
  await expect(alert(page)).toBeInViewport({ ratio: 1 });
  await expect(button(page, "Send")).toBeFocused();
  const [billing] = await Promise.all([context.waitForEvent("page"), alert(page).getByRole("link").click()]);
  await submit(billing, button(billing, "Add pretend credit"));

  await switchTo(page, "Example Labs");
  await expect(alert(page)).toHaveCount(0);
  await switchTo(page, "Writer Wombat");
  await expect(page.getByText("No answer yet")).toBeVisible();
  await button(page, "Send").click();
  await expect(answer(page)).toContainText("billed to writer-wombat");
});

test("no prompt is sent during a switch, and a switch that fails keeps the prompt", async ({
  page,
  context,
  app,
  hub,
  send,
}) => {
  const pick = async (name) => {
    await switcher(page).click();
    await button(page.locator("#accounts"), name).click();
  };
  const slow = gate();
  await page.route("**/dashboard/inference", (route) => slow.opened.then(() => route.continue()), {
    times: 1,
  });
  await page.getByLabel("Prompt").fill("Hello");
  await pick("Example Labs");
  await expect(button(page, "Send")).toBeDisabled();
  await button(page, "Send").press("Enter");
  slow.open();
  await send("Hello");
  await expect(answer(page)).toContainText("You wrote: Hello");
  expect(hub.seen(CHAT).map(({ headers }) => headers["x-hf-bill-to"])).toEqual(["example-labs"]);

  const problem = page.getByRole("complementary").getByRole("alert");
  await context.setOffline(true);
  await pick("Example Club");
  await expect(problem).toContainText("not switched. This app did not answer");
  await context.setOffline(false);
  hub.state.faults.push({ on: "/oauth/userinfo", status: 503 });
  await app.advance(59);
  await pick("Example Club");
  await expect(problem).toContainText("not switched. The Hub is unreachable");
  await expect(switcher(page)).toContainText("Example Labs");
  await expect(page.getByLabel("Prompt")).toHaveValue("Hello");

  await page.getByRole("link", { name: "Inference" }).click();
  await expect(alert(page)).toContainText("The Hub is unreachable");
  await expect(button(page, "Send")).toBeDisabled();
  hub.state.faults = [];
  await button(page, "Try again").click();
  await expect(page.getByText("Billed to Example Labs.")).toBeVisible();
  await expect(page.getByLabel("Prompt")).toHaveValue("Hello");
});

test("with an org that was not granted, a notice says who pays, and Grant access changes that", async ({
  page,
  app,
  hub,
  signInAs,
}) => {
  await withholdAddedScopes(hub, app, ["inference-api"]);
  await signInAs("admin", { path: "/dashboard/inference", scopes: ["inference-api"] });
  await switchTo(page, "Example Labs");
  await expect(status(page)).toContainText("You pay for these prompts, not Example Labs");
  await grantAccess(page);
  await expect(page.getByText("Billed to Example Labs.")).toBeVisible();
  await expect(status(page)).toHaveCount(0);
});

test("an empty answer, an early Stop, a lost connection and a gateway's error are each called what they are", {
  tag: "@slow",
}, async ({ page, context, hub, send }) => {
  const body = 'data: {"choices":[{"delta":{"content":"\\n"},"finish_reason":"stop"}]}\n\n';
  hub.state.faults = [
    { on: CHAT, times: 1, status: 200, headers: { "content-type": "text/event-stream" }, body },
  ];
  await send("Hello");
  await expect(status(page)).toContainText("answer was empty");
  await expect(page.getByText("No answer yet")).toHaveCount(0);

  await page.route("**/answer", () => {}, { times: 1 });
  await send("Hello");
  await button(page, "Stop").click();
  await expect(status(page)).toContainText("You stopped the model before it answered");

  await page.route("**/answer", (route) => route.fulfill({ status: 502, body: "<h1>Bad Gateway</h1>" }), {
    times: 1,
  });
  await send("Hello");
  await expect(alert(page)).toContainText("This app could not answer (status 502)");
  await context.setOffline(true);
  await send("Hello");
  await expect(alert(page)).toContainText("your browser is offline");
});
