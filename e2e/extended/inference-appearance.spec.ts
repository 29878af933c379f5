import { expect, test } from "../fixtures";
import { inspect } from "../support/inspect";
import { alert, button, hydrated } from "../support/steps";

test("inference is accessible", async ({ page, hub, signInAs }) => {
  await signInAs("admin", { path: "/dashboard/inference", scopes: ["inference-api"] });
  await hydrated(page);
  await inspect(page, "inference-empty");
  await page.getByLabel("Prompt").fill("Write a haiku about moss.");
  await button(page, "Send").click();
  await expect(page.getByRole("region", { name: "Answer" })).toContainText("moss.");
  await expect(button(page, "Send")).toBeEnabled();
  await inspect(page, "inference");

  const body = 'data: {"choices":[{"delta":{"content":"Soft green"},"finish_reason":"content_filter"}]}\n\n';
  const headers = { "content-type": "text/event-stream" };
  hub.state.faults.push({ on: "/v1/chat/completions", status: 200, headers, body });
  await button(page, "Send").click();
  await expect(alert(page)).toContainText("content filter");
  await inspect(page, "inference-filtered");
});
