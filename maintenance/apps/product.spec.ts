// The starter after an owner has begun to build a product on it.

import { test as base, expect } from "../../e2e/fixtures";
import { inspect } from "../../e2e/support/inspect";
import {
  alert,
  button,
  expectSignedIn,
  gate,
  grantAccess,
  hydrated,
  passHub,
  signInButton,
  status,
  submit,
} from "../../e2e/support/steps";
import { LABS, RIVAL } from "../../sandbox/accounts";
import { buildCopy } from "../support/copy";
import { PRIMARY, PRODUCT } from "./product-files";

let cwd = "";
base.beforeAll(() => {
  base.setTimeout(600_000);
  cwd = buildCopy(PRODUCT);
});
const test = base.extend({ app: async ({ launch }, use) => use(await launch({}, { cwd })) });
const menu = (page) => button(page.getByRole("banner"), "Admin Alpaca");
const signInLink = (page) => page.getByRole("banner").getByRole("link", { name: "Sign in" });

test("a pasted shadcn/ui theme colours our pages and its components alike", async ({
  page,
  app,
  signInAs,
}) => {
  await signInAs("admin", { orgs: ["Example Labs"] });
  for (const [path, name] of [
    ["/", "Enter"],
    ["/dashboard/organizations", "Grant access"],
  ]) {
    await page.goto(app.url + path);
    await expect(menu(page)).toBeVisible();
    await inspect(page, `themed-${name.replace(" ", "-")}`);
    await expect(button(page, name)).toHaveCSS("border-radius", "12.8px");
    for (const [colorScheme, colour] of Object.entries(PRIMARY)) {
      await page.emulateMedia({ colorScheme });
      await expect(button(page, name)).toHaveCSS("background-color", colour);
    }
  }
});

test("a theme chosen with next-themes wins over the system's", async ({ page, app }) => {
  await page.goto(app.url);
  for (const [theme, system, signInColour] of [
    ["dark", "light", "rgb(27, 32, 41)"],
    ["light", "dark", "rgb(255, 255, 255)"],
  ]) {
    await page.emulateMedia({ colorScheme: system });
    await page.evaluate((theme) => localStorage.setItem("theme", theme), theme);
    await page.goto(`${app.url}/themed`);
    await expect(button(page, "Enter")).toHaveCSS("background-color", PRIMARY[theme]);
    await page.goto(`${app.url}/signin`);
    await page.evaluate((theme) => document.documentElement.classList.add(theme), theme);
    await expect(signInButton(page)).toHaveCSS("background-color", signInColour);
    await expect(page.locator("html")).toHaveCSS("color-scheme", theme);
  }
});

test("signIn, getSession and SessionProvider need no set-up, and the start page stays static", async ({
  page,
  app,
}) => {
  expect((await page.goto(app.url)).headers()["cache-control"]).toContain("s-maxage");
  await hydrated(page);
  await submit(page, button(page, "Enter"));
  await passHub(page);
  await expect(menu(page)).toBeVisible();
  await button(page, "Ask").click();
  await expect(status(page)).toHaveText("Admin Alpaca");
  await page.goto(`${app.url}/dashboard/provided`);
  await expect(page.getByText("Provided: Admin Alpaca")).toBeVisible();
  await page.goto(`${app.url}/dashboard/helpers`);
  await expect(signInButton(page)).toHaveCSS("height", "28px");
});

for (const path of ["/dashboard/helpers", "/dashboard/provided"]) {
  for (const label of ["Leave", "Slip out"]) {
    test(`on ${path}, signOut() by "${label}" reaches a slow page, and another tab follows`, async ({
      page,
      context,
      app,
      signInAs,
    }) => {
      await signInAs("admin", { path });
      const other = await context.newPage();
      await other.goto(`${app.url}/dashboard`);
      await Promise.all([hydrated(page), hydrated(other)]);
      const arrival = gate();
      await page.route(/\?slow/, (route) => arrival.opened.then(() => route.continue()));
      const heard = page.waitForResponse("**/api/viewer");
      await button(page, label).click({ noWaitAfter: true });
      await heard;
      await expect(signInLink(other)).toBeVisible();
      arrival.open();
      await expect(page).toHaveURL(`${app.url}/?slow`);
      await expect(signInLink(page)).toBeVisible();
      await expect(signInButton(other)).toBeVisible();
    });
  }
}

test("the header follows a sign-out in a Server Action", async ({ page, signInAs }) => {
  await signInAs("admin", { path: "/" });
  await expect(menu(page)).toBeVisible();
  await button(page, "Quit").click();
  await expect(signInLink(page)).toBeVisible();
});

for (const javaScriptEnabled of [true, false]) {
  test.describe(`with JavaScript ${javaScriptEnabled ? "on" : "off"}`, () => {
    test.use({ javaScriptEnabled });
    test("the manual's form keeps the text when Save lacks a scope", async ({ page, context, signInAs }) => {
      await signInAs("admin", { path: "/dashboard/notes" });
      if (javaScriptEnabled) await hydrated(page);
      await page.getByLabel("Note").fill("A long thought");
      await button(page, "Save").click();
      const [tab] = await Promise.all([
        context.waitForEvent("page"),
        page.getByRole("link", { name: "Continue in a new tab" }).click(),
      ]);
      await expect(tab.getByRole("heading", { name: "One more step" })).toBeVisible();
      await grantAccess(tab);
      await page.bringToFront();
      await expect(page.getByLabel("Note")).toHaveValue("A long thought");
      await button(page, "Save").click();
      await expect(status(page)).toHaveText("Saved");
    });
  });
}

test("the manual's page for an org in the URL answers a mistyped id with 404, and blames nobody", async ({
  page,
  app,
  signInAs,
}) => {
  await signInAs("admin", { orgs: ["Example Labs"], path: `/dashboard/orgs/${LABS.id.toUpperCase()}` });
  await expect(page.getByRole("heading", { name: "Example Labs" })).toBeVisible();
  for (const id of [LABS.id.slice(1), `${LABS.id}).`, LABS.handle, "%F0%9F%99%82"]) {
    expect((await page.goto(`${app.url}/dashboard/orgs/${id}`)).status()).toBe(404);
    await expect(page.getByRole("heading", { name: "Page not found" })).toBeVisible();
  }
  await page.goto(`${app.url}/dashboard/orgs/${RIVAL.id}`);
  await expect(alert(page)).toContainText("not a member");
  expect(app.logged("guard_mistake")).toEqual([]);
});

test("listed sites can frame the app, sign-in leaves the frame, and only the same site gets the session", async ({
  page,
  app,
  front,
}) => {
  for (const path of ["/", "/signin", "/api/me", "/logo.svg"]) {
    const { headers } = await fetch(app.url + path);
    expect(headers.get("content-security-policy")).toMatch(
      /frame-ancestors http:\/\/localhost:\* http:\/\/127\.0\.0\.1:\*$/,
    );
    expect(headers.has("x-frame-options")).toBe(false);
  }
  const html = `<iframe src="${app.url}/dashboard" width="900" height="600"></iframe>`;
  const site = await front({
    gate: (_, response) => Boolean(response.writeHead(200, { "content-type": "text/html" }).end(html)),
  });
  const frame = page.frameLocator("iframe");
  await page.goto(site.url);
  await signInButton(frame).click();
  await page.waitForURL(/interaction/);
  await passHub(page);
  await expectSignedIn(page);

  await page.goto(site.url);
  await expectSignedIn(frame);
  await page.goto(site.url.replace("localhost", "127.0.0.1"));
  await expect(signInButton(frame)).toBeVisible();
});

test("as the manual warns, a guard in a layout alone lets the page's content out", async ({ app }) => {
  const response = await fetch(`${app.url}/members`, { redirect: "manual" });
  expect([response.status, await response.text()]).toEqual([
    307,
    expect.stringContaining("For members only"),
  ]);
});
