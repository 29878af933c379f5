import { expect, type Locator, type Page } from "@playwright/test";
import type { AccountName } from "../../sandbox/accounts";

export const button = (within: Page | Locator, name: string | RegExp) => within.getByRole("button", { name });
/** The page's own button, which comes after any in the header. */
export const signInButton = (page: Page) => button(page, "Sign in with Hugging Face").last();
export const heading = (page: Page) => page.getByRole("heading", { level: 1 }); // feature: template
/** Next.js keeps an empty alert of its own outside <main>. */
export const alert = (page: Page) => page.getByRole("main").getByRole("alert");
/** The notices about a sign-in itself stand above <main>. */
export const status = (page: Page) => page.getByRole("main").getByRole("status");

/** Answers whichever of the sandbox's screens come up, and waits to be back in the app. */
export async function passHub(page: Page, account: AccountName = "admin", orgs: string[] = []) {
  if (await page.getByRole("heading", { name: "Choose an account" }).isVisible()) {
    await submit(page, page.locator(`button[value="${account}"]`));
  }
  if (await button(page, "Authorize").isVisible()) {
    for (const org of orgs) await page.getByRole("checkbox", { name: org, exact: true }).check();
    await submit(page, button(page, "Authorize"));
  }
}

/** Clicks a control that loads another page, and waits for that page. */
export async function submit(page: Page, control: Locator) {
  await Promise.all([page.waitForEvent("load"), control.click()]);
}

export async function grantAccess(page: Page, control = button(page, "Grant access")) {
  await submit(page, control);
  await passHub(page);
}

/** Signs in from `url`: a guarded page, or the app's origin for its sign-in page. */
export async function signIn(page: Page, url: string, account: AccountName = "admin", orgs: string[] = []) {
  await page.goto(new URL(url).pathname === "/" ? new URL("/signin", url).href : url);
  await submit(page, signInButton(page));
  await passHub(page, account, orgs);
}

export async function expectSignedIn(page: Page, name = "Admin Alpaca") {
  await expect(page.getByRole("heading", { name })).toBeVisible();
}

// feature: token-exchange start
export async function issueToken(page: Page, email: string) {
  await page.locator("[name=email]").fill(email);
  await Promise.all([
    page.waitForResponse((r) => r.request().method() === "POST"),
    button(page, "Issue token").click(),
  ]);
  await expect(button(page, "Issue token")).toBeEnabled();
}

// feature: token-exchange end

/** Waits until React has taken over the page. */
export async function hydrated(page: Page) {
  await page.locator("next-route-announcer").waitFor({ state: "attached" });
}

/** The names of the browser's session cookies. */
export async function sessionCookies(page: Page) {
  return (await page.context().cookies()).map(({ name }) => name).filter((name) => /\.session\b/.test(name));
}

/** A promise, and the function that resolves it. */
export function gate() {
  let open = () => {};
  const opened = new Promise<void>((resolve) => (open = resolve));
  return { opened, open };
}

// feature: accounts start
export const switcher = (page: Page) => button(page, "Active account:");

export async function switchTo(page: Page, name: string) {
  await hydrated(page);
  await switcher(page).click();
  await page.locator("#accounts").getByRole("button", { name }).click();
  await expect(switcher(page)).toContainText(name);
}
// feature: accounts end
