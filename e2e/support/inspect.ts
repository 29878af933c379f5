import AxeBuilder from "@axe-core/playwright";
import { expect } from "@playwright/test";

/** Checks the page's accessibility in light and dark, wide, at 360 px and with text of twice the size. SCREENSHOTS=folder saves pictures too. */
export async function inspect(page, name) {
  await inspectLargeText(page, name);
  for (const [colorScheme, width] of [
    ["dark", 360],
    ["light", 360],
    ["dark", 1200],
    ["light", 1200],
  ]) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 760 });
    const where = `${name}-${colorScheme}-${width}`;
    expect(await page.evaluate(() => document.documentElement.scrollWidth), where).toBeLessThanOrEqual(width);
    if (process.env.SCREENSHOTS) {
      await page.screenshot({
        path: `${process.env.SCREENSHOTS}/${where}.png`,
        fullPage: true,
        caret: "initial",
      });
    }
    // Colour does not depend on width, so two runs cover both schemes and both layouts.
    if ((colorScheme === "dark") !== (width === 360)) continue;
    // Next.js streams the title, so it can be missing for a moment after an action has refreshed the page.
    await expect(page, where).toHaveTitle(/\S/);
    const { violations } = await new AxeBuilder({ page }).setLegacyMode().analyze();
    expect(
      violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
      where,
    ).toEqual([]);
  }
}

async function inspectLargeText(page, name) {
  const browser = await page.context().newCDPSession(page);
  const setTextSize = (standard) => browser.send("Page.setFontSizes", { fontSizes: { standard } });
  await page.setViewportSize({ width: 360, height: 3000 });
  const textSize = () => page.evaluate(() => Number.parseFloat(getComputedStyle(document.body).fontSize));
  const usual = await textSize();
  await setTextSize(32);
  await expect.poll(textSize).toBe(usual * 2);
  const tooWide = await page.evaluate(() =>
    [...document.body.querySelectorAll("*")]
      .filter(
        (element) => element.checkVisibility() && element.getBoundingClientRect().right > innerWidth + 1,
      )
      .filter((element) => !element.closest(".truncate"))
      .map((element) => element.outerHTML.slice(0, 150)),
  );
  expect(tooWide, `${name} with large text`).toEqual([]);
  expect(
    await page.evaluate(() => document.documentElement.scrollWidth),
    `${name} with large text`,
  ).toBeLessThanOrEqual(360);
  // A picture of the full page would undo the text size.
  if (process.env.SCREENSHOTS)
    await page.screenshot({ path: `${process.env.SCREENSHOTS}/${name}-large.png`, caret: "initial" });
  await setTextSize(16);
}
