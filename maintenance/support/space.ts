// An app as a Space: on https, in the sandbox's frame, with third-party cookies blocked.
import { expect } from "@playwright/test";
import { button } from "../../e2e/support/steps";

export async function blockThirdPartyCookies(page) {
  const devtools = await page.context().newCDPSession(page);
  await devtools.send("Network.enable");
  await devtools.send("Network.setCookieControls", { enableThirdPartyCookieRestriction: true });
}

/** Opens the sandbox's page with a frame for each URL, and returns those frames. */
export async function openSpaces(page, hub, ...urls) {
  await blockThirdPartyCookies(page);
  await page.goto(`${hub.url}/space?${new URLSearchParams(urls.map((url) => ["app", url]))}`);
  return Promise.all((await page.$$("iframe")).map((element) => element.contentFrame()));
}

/** Answers the sandbox's account picker and consent screen in a frame. */
export async function passHubIn(frame, account = "Admin Alpaca") {
  if (account) await button(frame, account).click();
  await button(frame, "Authorize").click();
}

export const newTabLink = (frame) => frame.getByRole("link", { name: "new tab" });

export async function tabOpenedBy(page, control) {
  const [tab] = await Promise.all([page.context().waitForEvent("page"), control.click()]);
  await tab.waitForLoadState();
  return tab;
}

/** Checks that each of the app's cookies is one that a frame keeps, and returns their names. */
export async function frameCookies(page) {
  const cookies = (await page.context().cookies()).filter(({ domain }) => domain === "localhost");
  for (const cookie of cookies)
    expect(cookie).toMatchObject({ sameSite: "None", secure: true, partitionKey: "http://127.0.0.1" });
  return cookies.map(({ name }) => name);
}

export async function screenshot(page, name) {
  if (process.env.SCREENSHOTS) await page.screenshot({ path: `${process.env.SCREENSHOTS}/${name}.png` });
}
